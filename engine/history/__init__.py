"""Past runs: finding them, and the quality control that they allow."""

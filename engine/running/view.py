"""How a run stands, as its journal shows it so far."""

from dataclasses import dataclass, field

from .journal import Entry


@dataclass
class View:
    title: str = ""
    simulated: bool = False
    now: float = 0.0
    state: str = "running"
    stage: str = ""
    step: str = ""
    until: float | None = None
    """When the present step will end, or will have ended if ``at_most``."""
    at_most: bool = False
    prompt: str = ""
    outputs: dict[str, str] = field(default_factory=dict)
    readings: dict[str, Entry] = field(default_factory=dict)

    def see(self, entry: Entry) -> None:
        kind = entry["kind"]
        self.now = max(self.now, entry["t"])
        self.prompt = entry["text"] if kind == "prompt" else ""
        self.state = _STATES.get(kind, self.state)
        if kind == "reading":
            self.readings[entry["role"]] = entry
        elif kind == "step":
            clause = f" [{entry['clause']}]" if "clause" in entry else ""
            self.step, self.until = entry["text"] + clause, None
            if entry["step"] == "hold":
                self.state = "held"
            elif self.state in ("held", "restarting"):
                self.state = "running"
        elif kind == "schedule":
            self.until, self.at_most = entry["until"], entry["at_most"]
        elif kind == "stage":
            self.stage, self.state = " / ".join([*entry["within"], entry["name"]]), "running"
        elif kind == "intent":
            self.outputs[entry["role"]] = "changing"
        elif kind == "move":
            self.outputs[entry["role"]] = entry["state"]
        elif kind == "set":
            self.outputs[entry["role"]] = f"{entry['value']:.6g} {entry['unit']}"
        elif kind == "start":
            self.title, self.simulated = (entry["procedure"] or {}).get("title", ""), entry["simulated"]
        elif kind == "end":
            self.state, self.step, self.until = entry["status"], "", None


_STATES = {
    "pause": "paused",
    "continue": "running",
    "safe_state": "making the bench safe",
    "superseded": "restarting",
}

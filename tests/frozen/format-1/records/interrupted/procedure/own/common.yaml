format: 1
inputs:
  scale: {value: 1, systematic: 0.5 %, random: 0.3 %}

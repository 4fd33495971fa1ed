format: 1
id: trusting
roles:
  tap: operator
  gauge: {instrument: operator, unit: Pa, resolution: 1 Pa}
approval:
  requires: [author, approver]
  signers:
    The author: {key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIF3rAIFsY3PVE30ysRJMQF1zX6TmrXSNVvopaQs+e7yO, roles: [author]}
    The approver: {key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAILh07pwys36ezaAMTkwz+/otQERI85LsngyoBr+/qE6b, roles: [approver]}
  sealing_key: keys/station

# Labels each new issue, and comments only to ask for what is missing.
# Codex learns what the labels mean from context/AGENTS.md.
name: triager
agent: codex
docker:
  token: codex.work
env:
  CODEX_EFFORT: low
timeout: 5m
budget:
  tasks_per_hour: 30 # Codex reports no cost, so the limit is on tasks

policy:
  sanitize: true
  comment: { sticky: true, max_length: 1000 }
  labels:
    allowed: [bug, enhancement, question, needs-info]
  status: { allow: false }

events:
  - name: triage
    source: github
    on: issues.opened
    auto: trusted # a stranger's issue waits for `rouse approve`
    prompt: |
      Add the labels that fit this issue. If it needs more information, ask for it briefly and kindly.
      Otherwise post no comment.

      Title: {{.title}}

      {{.body}}

# Answers in the thread when it is mentioned, from the pages in handbook/.
name: assistant
agent: claude
docker:
  token: claude.work
env:
  CLAUDE_MODEL: haiku
  CLAUDE_MAX_TURNS: "15"
timeout: 3m
max_concurrent: 3
budget:
  tasks_per_hour: 60
  usd_per_day: 5

policy:
  sanitize: true
  comment: { max_length: 3000 }
  labels: { allow: false }
  status: { allow: false }

events:
  - name: answer
    source: slack
    on: app_mention
    auto: trusted # anyone not listed waits for `rouse approve`
    trusted_actors: [U0123456789] # your team's member IDs
    prompt: |
      Answer this question briefly from the handbook in your working directory, and name the page that you used.
      If the handbook does not say, say that.

      {{.text}}

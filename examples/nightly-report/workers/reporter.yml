# Each morning, reads the night's logs and posts a summary to a Slack channel.
name: reporter
agent: gemini
docker:
  token: gemini.work
env:
  # Gemini CLI reports no cost. Put your model's prices here, and the budget counts it.
  ROUSE_INPUT_USD_PER_MTOK: "2"
  ROUSE_OUTPUT_USD_PER_MTOK: "12"
timeout: 10m
budget:
  tasks_per_hour: 2
  usd_per_day: 2

policy:
  sanitize: true
  comment: { max_length: 3000 }
  labels: { allow: false }
  status: { allow: false }

events:
  - name: report
    source: cron
    on: tick
    filter:
      subject: logs
    respond_to: { source: slack, channel: C0123456789 } # your channel's ID
    prompt: |
      It is {{.tick_time}}. Read the logs and tell the team, in at most five bullets, what went wrong
      overnight and what needs a person today. Count repeated errors; do not list them.

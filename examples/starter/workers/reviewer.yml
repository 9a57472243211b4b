name: reviewer

# Any program that reads a prompt on stdin. For a real review, put `agent: claude`
# in its place, add {{.diff}} to the prompt, and add `auto: trusted` to the rule.
command: [node, review.mjs]

events:
  - source: github
    on: [pull_request.opened, pull_request.synchronize]
    filter:
      base_branch: main
    prompt: |
      Review pull request #{{.number}} by {{.actor}}.

      Title: {{.title}}
      Description: {{.body}}

policy:
  # What it posts loads no image, mentions only people on the item, and commands no bot.
  sanitize: true
  # Write-back is recorded but not sent. Remove this once secrets.yml has a token.
  dry_run: true

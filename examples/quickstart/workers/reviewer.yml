name: reviewer
command: [node, review.mjs]

events:
  - source: github
    on: [pull_request.opened, pull_request.synchronize]
    filter:
      base_branch: main
    prompt: |
      Review pull request #{{.number}}: {{.title}}

      {{.diff}}

policy:
  sanitize: true
  dry_run: true # record the write-back, but do not send it

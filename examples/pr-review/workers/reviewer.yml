# Reviews each pull request in a checkout of the repository, and keeps one comment up to date.
name: reviewer
agent: claude
docker:
  token: claude.work
env:
  CLAUDE_MODEL: sonnet
  CLAUDE_MAX_BUDGET_USD: "2" # for one review
checkout: true
timeout: 15m
max_concurrent: 3
budget:
  tasks_per_hour: 20
  usd_per_day: 20

# Comments only: a model's verdict should not be able to pass a required check.
policy:
  sanitize: true
  comment: { sticky: true, max_length: 8000 }
  labels: { allow: false }
  status: { allow: false }

events:
  - name: review
    source: github
    on:
      - pull_request.opened
      - pull_request.reopened
      - pull_request.ready_for_review
      - pull_request.synchronize
    filter:
      draft: false
    auto: trusted # a stranger's pull request waits for `rouse approve`
    debounce: 30s # a burst of pushes gets one review
    supersede: true # and a later push cancels a review under way
    prompt: |
      Review this pull request. Your working directory holds its code: read around a change before judging it.
      Report bugs, security problems and missing tests, worst first, each with its file and line.
      Leave style alone. If you find nothing, say so in one sentence.

      Title: {{.title}}

      {{.body}}

      {{.diff}}

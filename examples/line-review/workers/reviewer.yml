# Reviews each push to a pull request line by line. It repeats no finding, and resolves those that are mended.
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

# The review is its only answer, and a model's verdict should not be able to pass a required check.
policy:
  sanitize: true
  review: { allow: true, verdicts: [comment], max_comments: 15 }
  comment: { allow: false }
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
    supersede: true # a later push cancels a review under way, and its own review covers both
    prompt: |
      Review this pull request. Your working directory holds its code: read around a change before judging it.
      Report bugs, security problems and missing tests, each on its line, with a suggestion where the fix is small.
      Leave style alone.

      Title: {{.title}}

      {{.body}}
      {{with .findings}}
      Your earlier findings. Check each open one against the code, and respect a maintainer's reply:

      {{.}}
      {{- end}}
      What has changed since you last reviewed it:

      {{or .unreviewed_diff "Nothing."}}

# A comment that starts with "/fix" on an issue gives a pull request.
# The same comment on that pull request adds a commit to it.
name: fixer
agent: claude
token: claude.work
env:
  CLAUDE_MAX_BUDGET_USD: "5" # for one change
checkout: true
timeout: 20m
budget:
  tasks_per_hour: 10
  usd_per_day: 30

policy:
  pull_request: { allow: true, labels: [agent] }
  # A stranger may have written the issue, and a pushed branch runs your CI. So each change waits for `rouse approve`.
  hold: [pull_request]
  sanitize: true
  labels: { allow: false }
  status: { allow: false }

events:
  - name: fix-on-github
    source: github
    on: issue_comment.created
    when: { comment: "/fix*" }
    auto: trusted
    prompt: &prompt |
      Make the change that this comment asks for. Keep it small, and add a test where the project has tests.
      If it is unclear what is wanted, change nothing and ask.

      The comment: {{.comment}}

      It was made on #{{.number}}, "{{.title}}":

      {{.body}}

  - name: fix-on-gitlab # remove the rule of the platform that you do not use
    source: gitlab
    on: note
    when: { comment: "/fix*" }
    auto: trusted
    prompt: *prompt

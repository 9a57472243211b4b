# Each night, compares the docs with the code. It mends the docs in a pull request, and reports faulty code in an issue.
name: docs-keeper
agent: claude
token: claude.work
env:
  CLAUDE_MAX_BUDGET_USD: "3"
checkout: true
timeout: 20m

policy:
  pull_request:
    allow: true
    labels: [docs]
    paths: { allowed: ["docs/**", README.md] }
    max_files: 20
  issue: { allow: true }
  labels: { allowed: [bug] }
  sanitize: true

events:
  - name: nightly-docs
    source: cron
    on: tick
    filter:
      subject: docs
    repository: { source: github, repo: acme/shop, ref: main } # your repository
    prompt: |
      Compare README.md and docs/ with the code. Where the docs are out of date, correct them and open a pull request.
      Where the code looks wrong instead, open an issue titled "The code contradicts its docs", labelled bug.
      If all is well, do neither.

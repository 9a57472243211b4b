settings:
  timezone: UTC
triggers:
  - { name: nightly, subject: docs, cron: "0 3 * * *" }

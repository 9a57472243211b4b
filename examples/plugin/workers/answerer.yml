name: answerer
# In place of an agent: it answers with the ticket's first line.
command:
  - node
  - -e
  - console.log('We are looking into:', require('fs').readFileSync(0, 'utf8').split('\n')[0])
reply: output

policy:
  sanitize: true

events:
  - source: helpdesk
    on: [ticket.opened, ticket.overdue]
    prompt: "{{.transcript}}"

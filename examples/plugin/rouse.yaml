plugins: [./helpdesk.mjs]

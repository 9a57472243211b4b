name: reporter
command: [node, steps.mjs, report]
policy: { sanitize: true }

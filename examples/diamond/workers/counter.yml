name: counter
command: [node, steps.mjs, count]
policy: { sanitize: true }

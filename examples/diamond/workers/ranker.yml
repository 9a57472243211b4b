name: ranker
command: [node, steps.mjs, rank]
policy: { sanitize: true }

name: ranker
command: [node, steps.mjs, rank]

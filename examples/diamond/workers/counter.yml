name: counter
command: [node, steps.mjs, count]

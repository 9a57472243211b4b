name: reporter
command: [node, steps.mjs, report]

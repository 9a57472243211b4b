# A text file saved in inbox/ goes to two workers at once, and a third gets both of their outputs.
#
#   rouse serve examples/diamond
#   echo "to be or not to be" > examples/diamond/inbox/note.txt
#   rouse tasks -C examples/diamond
subscriptions:
  - name: measure
    event: file.changed
    watch: inbox/*.txt
    filter:
      changeType: "!unlink"
    fan_out: [counter, ranker]
    prompt: "{{CUE_FILE_PATH}}"

  - name: report
    event: agent.completed
    source_session: [counter, ranker]
    filter:
      status: completed
    agent_id: reporter
    prompt: "{{CUE_SOURCE_OUTPUT}}"

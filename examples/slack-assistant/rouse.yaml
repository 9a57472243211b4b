settings:
  workspace: handbook # all that the agent can read

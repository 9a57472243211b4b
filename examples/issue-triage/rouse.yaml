settings:
  workspace: context # all that the agent can read

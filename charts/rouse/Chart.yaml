apiVersion: v2
name: rouse
description: Turns events into AI-agent tasks run as Jobs, and writes their results back.
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.27.0-0"

apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "rouse.metadata" (list . "dispatcher") | nindent 2 }}

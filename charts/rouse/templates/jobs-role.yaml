apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "rouse.jobsMetadata" . | nindent 2 }}
rules:
  - { apiGroups: [batch], resources: [jobs], verbs: [create, get, list, patch, delete] }
  # An annotation tells a pod to return its checkout's changes, where the worker cannot say that it has ended.
  - { apiGroups: [""], resources: [pods], verbs: [list, watch, patch] }
  - { apiGroups: [""], resources: [pods/log], verbs: [get] }
  - { apiGroups: [""], resources: [secrets], verbs: [create] }
  - { apiGroups: [""], resources: [events], verbs: [list] }
  - { apiGroups: [""], resources: [configmaps], verbs: [get], resourceNames: [{{ include "rouse.installation" . }}-jobs] }

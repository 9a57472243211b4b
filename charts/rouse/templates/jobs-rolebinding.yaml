apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "rouse.jobsMetadata" . | nindent 2 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ include "rouse.installation" . }}-jobs }
subjects:
  - { kind: ServiceAccount, name: {{ include "rouse.name" . }}-dispatcher, namespace: {{ .Release.Namespace }} }

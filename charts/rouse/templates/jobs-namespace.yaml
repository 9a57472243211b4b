{{- if and .Values.jobs.createNamespace (ne (include "rouse.jobsNamespace" .) .Release.Namespace) }}
apiVersion: v1
kind: Namespace
metadata:
  name: {{ include "rouse.jobsNamespace" . }}
  labels:
    {{- include "rouse.labels" . | nindent 4 }}
    pod-security.kubernetes.io/enforce: restricted
{{- end }}

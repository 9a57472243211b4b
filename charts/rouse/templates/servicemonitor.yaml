{{- if .Values.monitoring.serviceMonitor }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "rouse.metadata" (list . "metrics") | nindent 2 }}
    {{- with .Values.monitoring.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: rouse, app.kubernetes.io/instance: {{ .Release.Name }} }
  endpoints:
    # Rouse's `service` label must win over the one that the operator adds.
    - { port: http, interval: 30s, honorLabels: true }
{{- end }}

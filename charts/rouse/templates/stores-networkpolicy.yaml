{{- if .Values.networkPolicy.enabled }}
# Opens the bundled Postgres and Redis to the release's own pods.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "rouse.metadata" (list . "stores") | nindent 2 }}
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: rouse, app.kubernetes.io/instance: {{ .Release.Name }} }
  policyTypes: [Ingress]
  ingress:
    - ports: [{ port: 5432 }, { port: 6379 }]
      from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: rouse, app.kubernetes.io/instance: {{ .Release.Name }} }
{{- end }}

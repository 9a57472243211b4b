{{- if .Values.ingress.enabled }}
{{- $host := required "ingress.host is needed when ingress.enabled is set." .Values.ingress.host }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "rouse.metadata" (list . "webhooks") | nindent 2 }}
  annotations: {{ toJson .Values.ingress.annotations }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ . }}
  {{- end }}
  {{- with .Values.ingress.tlsSecret }}
  tls:
    - { secretName: {{ . }}, hosts: [{{ $host | quote }}] }
  {{- end }}
  rules:
    - host: {{ $host | quote }}
      http:
        paths:
          - path: /webhook
            pathType: Prefix
            backend: { service: { name: {{ include "rouse.name" . }}-ingress, port: { name: http } } }
          {{- if .Values.ingress.exposeConsole }}
          - path: /
            pathType: Prefix
            backend: { service: { name: {{ include "rouse.name" . }}-console, port: { name: http } } }
          {{- end }}
{{- end }}

{{- range $name, $store := pick .Values "postgres" "redis" }}
{{- if $store.bundled }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "rouse.metadata" (list $ $name) | nindent 2 }}
spec:
  serviceName: {{ include "rouse.name" $ }}-{{ $name }}
  selector:
    matchLabels:
      {{- include "rouse.selector" (list $ $name) | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "rouse.selector" (list $ $name) | nindent 8 }}
      annotations:
        checksum/password: {{ $store.password | sha256sum }}
    spec:
      {{- include "rouse.restrictedPod" (list $ 999) | nindent 6 }}
      automountServiceAccountToken: false
      containers:
        - name: {{ $name }}
          image: {{ $store.image | quote }}
          {{- include "rouse.restrictedContainer" $ | nindent 10 }}
          {{- include (printf "rouse.%s" $name) $ | nindent 10 }}
          resources: {{ toJson $store.resources }}
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tmp, mountPath: /tmp }
            {{- if eq $name "postgres" }}
            - { name: tmp, mountPath: /var/run/postgresql }
            {{- end }}
      volumes:
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $store.storageClass }}
        storageClassName: {{ . }}
        {{- end }}
        resources: { requests: { storage: {{ $store.size }} } }
{{- end }}
{{- end }}

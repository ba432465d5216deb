apiVersion: apps/v1
kind: Deployment
metadata:
  name: mousehole
spec:
  selector:
    matchLabels: { app: mousehole }
  template:
    metadata:
      labels: { app: mousehole }
    spec:
      # The pause before the signal, the shutdown grace, and 5 s to spare.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      enableServiceLinks: false
      containers:
        - name: mousehole
          image: mousehole
          env:
            - { name: MOUSEHOLE_WORKERS, value: "2" }
            - { name: MOUSEHOLE_MEMORY_BUDGET, value: 3GiB }
            - { name: MOUSEHOLE_SHUTDOWN_GRACE, value: 30s }
            - { name: MOUSEHOLE_METRICS_LISTEN, value: "0.0.0.0:9090" }
            - { name: MOUSEHOLE_LOG_FORMAT, value: json }
            #tls - { name: MOUSEHOLE_TLS_CERT, value: /etc/mousehole-tls/tls.crt }
            #tls - { name: MOUSEHOLE_TLS_KEY, value: /etc/mousehole-tls/tls.key }
          #tls volumeMounts: [{ name: tls, mountPath: /etc/mousehole-tls }]
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: metrics, containerPort: 9090 }
          resources:
            requests: { cpu: "2", memory: 4Gi }
            # More than 1.25 times the budget.
            limits: { memory: 4Gi }
          # The kubelet's gRPC probe speaks no TLS.
          readinessProbe:
            grpc: { port: 50051 } # plaintext
            #tls httpGet: { port: metrics, path: /metrics }
            periodSeconds: 2
          livenessProbe:
            grpc: { port: 50051 } # plaintext
            #tls httpGet: { port: metrics, path: /metrics }
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # Lets Envoy see the pod leave DNS first.
            preStop:
              sleep: { seconds: 5 }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
      #tls volumes: [{ name: tls, secret: { secretName: mousehole-tls } }]
---
apiVersion: v1
kind: Service
metadata:
  name: mousehole-replicas
spec:
  clusterIP: None
  selector: { app: mousehole }
  ports:
    - { name: grpc, port: 50051 }
    - { name: metrics, port: 9090 }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: mousehole
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: mousehole }
  minReplicas: 3
  maxReplicas: 12
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 60 }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: mousehole-envoy
spec:
  replicas: 2
  selector:
    matchLabels: { app: mousehole-envoy }
  template:
    metadata:
      labels: { app: mousehole-envoy }
    spec:
      # The stop hook, and 5 s to spare.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      containers:
        - name: envoy
          image: envoyproxy/envoy:v1.40.2
          args: [--config-path, /etc/mousehole/envoy.yaml, --concurrency, "2", --disable-hot-restart,
                 --drain-strategy, immediate, --drain-time-s, "30"]
          ports:
            - { name: grpc, containerPort: 50050 }
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { memory: 1Gi }
          readinessProbe:
            tcpSocket: { port: grpc }
          lifecycle:
            # Envoy cuts its calls at the signal. So: leave the Service, send clients away, and wait.
            preStop:
              exec:
                command:
                  - bash
                  - -c
                  - |
                    sleep 5
                    exec 3<>/dev/tcp/127.0.0.1/9901
                    printf 'POST /drain_listeners?graceful HTTP/1.1\r\nhost: admin\r\n\r\n' >&3
                    sleep 30
          volumeMounts:
            - { name: config, mountPath: /etc/mousehole }
            #tls - { name: tls, mountPath: /etc/mousehole-tls }
      volumes:
        - name: config
          configMap: { name: mousehole-envoy }
        #tls - { name: tls, secret: { secretName: mousehole-tls } }
---
apiVersion: v1
kind: Service
metadata:
  name: mousehole
spec:
  selector: { app: mousehole-envoy }
  ports:
    - { name: grpc, port: 50050 }

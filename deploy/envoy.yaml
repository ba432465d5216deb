# Envoy in front of mousehole replicas. It finds them by DNS: one address for each replica.
# The lines marked "tls" make the TLS variant; see tls.sed.
admin:
  # For the drain before a stop.
  address: { socket_address: { address: 127.0.0.1, port_value: 9901 } }
static_resources:
  listeners:
    - name: grpc
      address: { socket_address: { address: 0.0.0.0, port_value: 50050 } }
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: grpc
                codec_type: HTTP2
                # A stream may pause for as long as its client likes.
                stream_idle_timeout: 0s
                # A replica closes a connection at far larger headers, and all clients share those.
                max_request_headers_kb: 16
                http2_protocol_options:
                  initial_stream_window_size: 1048576
                  # Streams that wait for a replica must not use up their connection's window.
                  initial_connection_window_size: 134217728
                  # A window full of tiny messages is more frames than the default of 10,000.
                  max_outbound_frames: 200000
                  connection_keepalive: { interval: 60s, timeout: 60s }
                route_config:
                  virtual_hosts:
                    - name: mousehole
                      domains: ["*"]
                      routes:
                        - match: { prefix: /, grpc: {} }
                          route:
                            cluster: replicas
                            # The default of 15 s would cut long streams.
                            timeout: 0s
                            # Solving twice does no harm. A request over 1 MiB is not kept for a retry.
                            retry_policy:
                              retry_on: connect-failure,refused-stream,reset,unavailable
                              num_retries: 5
                http_filters:
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
          #tls transport_socket:
          #tls   name: envoy.transport_sockets.tls
          #tls   typed_config:
          #tls     "@type": type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext
          #tls     common_tls_context:
          #tls       alpn_protocols: [h2]
          #tls       tls_certificates:
          #tls         - certificate_chain: { filename: /etc/mousehole-tls/tls.crt }
          #tls           private_key: { filename: /etc/mousehole-tls/tls.key }
  clusters:
    - name: replicas
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      connect_timeout: 2s
      load_assignment:
        cluster_name: replicas
        endpoints:
          - lb_endpoints:
              - endpoint: { address: { socket_address: { address: mousehole-replicas, port_value: 50051 } } }
      load_balancing_policy:
        policies:
          - typed_extension_config:
              name: envoy.load_balancing_policies.least_request
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.load_balancing_policies.least_request.v3.LeastRequest
                # Calls are few and long, so each is worth a look at every replica.
                selection_method: FULL_SCAN
      common_lb_config:
        # Never fall back on replicas that are known to be down, and act on each change at once.
        healthy_panic_threshold: { value: 0 }
        update_merge_window: 0s
      ignore_health_on_host_removal: true
      # A dead replica has the fewest calls, so it would get them all until a health check fails.
      outlier_detection:
        split_external_local_origin_errors: true
        consecutive_local_origin_failure: 2
        max_ejection_percent: 100
        # A status can be the caller's fault, and must not eject a replica.
        enforcing_consecutive_5xx: 0
        enforcing_success_rate: 0
        enforcing_local_origin_success_rate: 0
      # The defaults stop at 1024 calls and 3 retries at once. The replicas have their own limits.
      circuit_breakers:
        thresholds:
          - { max_connections: 16384, max_requests: 65536, max_pending_requests: 65536, max_retries: 65536 }
      #tls transport_socket:
      #tls   name: envoy.transport_sockets.tls
      #tls   typed_config:
      #tls     "@type": type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.UpstreamTlsContext
      #tls     sni: mousehole-replicas
      #tls     auto_sni_san_validation: true
      #tls     common_tls_context:
      #tls       alpn_protocols: [h2]
      #tls       validation_context: { trusted_ca: { filename: /etc/mousehole-tls/ca.crt } }
      health_checks:
        - grpc_health_check: {}
          timeout: 2s
          interval: 1s
          no_traffic_interval: 1s
          unhealthy_threshold: 2
          healthy_threshold: 1
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config:
            http2_protocol_options:
              # The replicas' --max-streams. Past it, Envoy opens another connection.
              max_concurrent_streams: 100
              initial_stream_window_size: 1048576
              initial_connection_window_size: 134217728
              max_outbound_frames: 200000
              connection_keepalive: { interval: 20s, timeout: 20s }

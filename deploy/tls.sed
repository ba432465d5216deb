# Turns the YAML files of this folder into their TLS variant.
/# plaintext$/d
s/#tls //

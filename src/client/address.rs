//! A server's address as it is typed: a URL, or a target name as other gRPC clients take it.

/// The URL that tonic needs. `scheme` is taken if the address has none.
pub(super) fn url(address: &str, scheme: &str) -> String {
    if let Some(name) = address.strip_prefix("unix-abstract:") {
        // A path that starts with a NUL names an abstract socket.
        return format!("unix:\0{name}");
    }
    let host_and_port = match address.strip_prefix("dns:///") {
        Some(rest) => rest,
        None if address.starts_with("unix:") || address.contains("://") => return address.into(),
        None => address,
    };
    // The colons of an IPv6 address are inside its brackets.
    let has_port = host_and_port.rsplit(']').next().is_some_and(|end| end.contains(':'));
    let port = if has_port { "" } else { ":443" };
    format!("{scheme}://{}{port}", host_and_port.trim_end_matches('/'))
}

#[test]
fn a_name_without_a_port_has_grpc_s_default_but_a_url_keeps_its_own() {
    for (address, expected) in [
        ("a.test", "http://a.test:443"),
        ("a.test:1", "http://a.test:1"),
        ("[::1]", "http://[::1]:443"),
        ("[::1]:1", "http://[::1]:1"),
        ("dns:///a.test", "http://a.test:443"),
        ("http://a.test", "http://a.test"),
        ("unix:a", "unix:a"),
        ("unix:///a", "unix:///a"),
    ] {
        assert_eq!(url(address, "http"), expected);
    }
}

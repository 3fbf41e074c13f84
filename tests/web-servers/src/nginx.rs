//! How nginx is configured.

use crate::server::{Directives, Protocol, Site};

pub fn configuration(site: &Site<'_>, Directives { global, server, api }: &Directives<'_>) -> String {
    let Site { address, upstream, authority, .. } = site;
    let http2 = if site.protocol == Protocol::Http2 { "http2" } else { "" };
    let certificate = authority.server_certificate();
    let key = authority.server_key();
    format!(
        r#"
daemon off;
pid server.pid;
events {{}}
http {{
    log_format brief '$server_protocol $status $connection $pid';
    access_log access.log brief;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    {global}
    server {{
        listen {address} ssl {http2} reuseport;
        ssl_certificate {certificate:?};
        ssl_certificate_key {key:?};
        root pages;
        {server}
        location = /mm5/json.mvc {{
            proxy_pass {upstream};
            {api}
        }}
    }}
}}
"#
    )
}

//! How Debian's Apache 2.4 is configured. Nothing of the system's own configuration is read.

use crate::server::{Directives, Protocol, Site};

const MODULE_FOLDER: &str = "/usr/lib/apache2/modules";
const MODULES: [&str; 8] = ["mpm_event", "authz_core", "asis", "headers", "http2", "proxy", "proxy_http", "ssl"];

/// The name and content of a page that answers 429.
pub const BUSY_PAGE: (&str, &str) = ("busy", "Status: 429 Too Many Requests\nContent-Type: text/plain\n\nBusy\n");

pub fn configuration(site: &Site<'_>, Directives { global, server, api }: &Directives<'_>) -> String {
    let Site { address, upstream, authority, .. } = site;
    let modules = MODULES.map(|name| format!("LoadModule {name}_module {MODULE_FOLDER}/mod_{name}.so")).join("\n");
    let protocols = if site.protocol == Protocol::Http2 { "h2 http/1.1" } else { "http/1.1" };
    let certificate = authority.server_certificate();
    let key = authority.server_key();
    let (busy_page, _) = BUSY_PAGE;
    format!(
        r#"
{modules}
ServerName 127.0.0.1
User #65534
Group #65534
DefaultRuntimeDir .
PidFile server.pid
ErrorLog error.log
CustomLog access.log "%H %>s %{{remote}}p %P"
DocumentRoot .
Listen {address} https
Protocols {protocols}
StartServers 1
{global}
<VirtualHost {address}>
    SSLEngine on
    SSLCertificateFile {certificate:?}
    SSLCertificateKeyFile {key:?}
    {server}
    <Location /{busy_page}>
        SetHandler send-as-is
    </Location>
    <Location /mm5/json.mvc>
        ProxyPass {upstream}/mm5/json.mvc
        {api}
    </Location>
</VirtualHost>
"#
    )
}

//! The HTML report in a real browser.

#![cfg(feature = "cli")]

mod cli_support;

use std::fs;
use std::path::Path;
use std::process::Command;

use cli_support::{ANZAI, rdtgen};
use serde_json::{Value, json};

/// The report allows no script, so a page around it does the measuring.
const PROBE: &str = r#"<!doctype html><meta charset="utf-8"><pre id="found"></pre>
<iframe src="report.html" width="1200" height="800" onload="measure(this.contentWindow)"></iframe>
<script>
function measure(page) {
  const all = selector => [...page.document.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const holds = (outer, inner) => outer.left <= inner.left + 1 && inner.right <= outer.right + 1
    && outer.top <= inner.top + 1 && inner.bottom <= outer.bottom + 1;
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const shapes = all('.state, .label').map(box);
  const red = property => +page.getComputedStyle(page.document.body)[property].match(/\d+/)[0];
  found.textContent = JSON.stringify({
    diagrams: all('figure > svg').filter(svg => box(svg).width > 50 && box(svg).height > 20).length,
    cut_off: all('figure text').filter(text => !holds(box(text.closest('svg')), box(text))).length,
    overlaps: shapes.filter((one, at) => shapes.slice(0, at).some(other => meet(one, other))).length,
    broken_links: all('a').filter(a => !page.document.querySelector(a.getAttribute('href') ?? a.getAttribute('xlink:href'))).length,
    injected: all('script, img').length,
    loaded: page.performance.getEntriesByType('resource').length,
    marked: all('.railroad [data-kind~=marked]').length > 0,
    dark: red('backgroundColor') < red('color'),
  });
}
</script>"#;

#[cfg(unix)]
fn is_root(own_folder: &Path) -> bool {
    std::os::unix::fs::MetadataExt::uid(&own_folder.metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &Path) -> bool {
    false
}

fn measure(report: &str, options: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let probe = folder.path().join("probe.html");
    fs::write(folder.path().join("report.html"), report).unwrap();
    fs::write(&probe, PROBE).unwrap();
    let output = Command::new("chromium")
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--allow-file-access-from-files", "--dump-dom"])
        .args(is_root(folder.path()).then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .args(options)
        .arg(probe)
        .output()
        .expect("chromium is on PATH");
    let page = String::from_utf8_lossy(&output.stdout);
    let found = page.split_once("<pre id=\"found\">").and_then(|(_, rest)| rest.split_once("</pre>"));
    found.and_then(|(found, _)| serde_json::from_str(found).ok()).unwrap_or_else(|| panic!("{output:?}"))
}

#[test]
#[ignore = "needs chromium on PATH"]
fn the_report_is_laid_out_soundly_in_light_and_dark() {
    let expected = |marked: bool, dark: bool| {
        json!({
            "diagrams": 4, "cut_off": 0, "overlaps": 0, "broken_links": 0, "injected": 0, "loaded": 0,
            "marked": marked, "dark": dark,
        })
    };
    let sound = rdtgen(&format!("explain {ANZAI} --format html"), "").ends(0, &[]).out;
    assert_eq!(measure(&sound, &["--blink-settings=preferredColorScheme=1"]), expected(false, false));
    let spec = "s = 'if' t* s ('else' s)? | '<script>' [</svg><img src=x>]; t = 'a'+ ';';";
    let conflicted = rdtgen("explain - --format html", spec).ends(1, &["conflict"]).out;
    assert_eq!(measure(&conflicted, &["--blink-settings=preferredColorScheme=0"]), expected(true, true));
}

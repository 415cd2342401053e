//! The open documents, and the publishing of their diagnostics.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use smtls_analysis::{Dialect, Document, LONGEST_TEXT, OtherFile, Severity};
use tokio::sync::mpsc::UnboundedSender;
use tower_lsp_server::ls_types::{self as lsp, Uri};

use super::client::Abilities;
use super::neighbours::Neighbours;
use super::project::Project;
use super::results::Solving;
use super::settings::Settings;
use super::view::View;
use super::{annotations, convert};
use crate::solve::{Focus, Problem};
use crate::uri::path_of;
use crate::workspace::{self, Disk};

/// Editors slow down with many more, and no one reads them.
const MOST_DIAGNOSTICS: usize = 1000;
const MOST_HINTS: usize = 200;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

struct Open {
    document: Document,
    version: i32,
    /// What the extension or the language id says.
    dialect: Option<Dialect>,
    /// The other files whose modules it can import. Empty while it asks for none.
    workspace: Vec<Arc<OtherFile>>,
    /// Its own text, while that defines modules.
    modules: Option<Arc<OtherFile>>,
    project: Project,
    solving: Solving,
    /// The turn of its latest diagnostics.
    published: Arc<Mutex<u64>>,
}

pub(super) struct Documents {
    open: HashMap<Uri, Open>,
    pub client: Abilities,
    disk: Disk,
    settings: Settings,
    turns: AtomicU64,
    /// `None` tells a client that pulls diagnostics to ask again.
    published: UnboundedSender<Option<lsp::PublishDiagnosticsParams>>,
}

impl Documents {
    pub fn new(published: UnboundedSender<Option<lsp::PublishDiagnosticsParams>>) -> Documents {
        Documents {
            open: HashMap::new(),
            client: Abilities::default(),
            disk: Disk::default(),
            settings: Settings::default(),
            turns: AtomicU64::new(0),
            published,
        }
    }

    pub fn configure(&mut self, settings: Settings) {
        // Checking again would cancel the requests under way.
        if settings != self.settings {
            tracing::info!(?settings, "settings changed");
            self.settings = settings;
            self.reconfigure();
        }
    }

    /// Folders that are not on a disk are left out.
    pub fn change_folders(&mut self, added: &[Uri], removed: &[Uri]) {
        let folders = &mut self.disk.folders;
        folders.retain(|folder| removed.iter().all(|uri| path_of(uri) != *folder));
        folders.extend(added.iter().map(path_of).filter(|folder| folder.is_absolute()));
        self.files_changed();
    }

    /// Reads the configuration files again.
    pub fn reconfigure(&mut self) {
        for (uri, open) in &mut self.open {
            open.project = Project::of(&path_of(uri));
            open.document.stop_readers();
            open.document.set_options(open.project.options(&self.settings, open.dialect));
        }
        self.open.keys().for_each(|uri| self.publish(uri));
    }

    pub fn open(&mut self, item: lsp::TextDocumentItem) {
        self.forget(&item.uri);
        if item.text.len() > LONGEST_TEXT {
            return;
        }
        let by_language = item.language_id.parse().ok().filter(|&dialect| dialect != Dialect::Smt2);
        let path = item.uri.path().decode().to_string_lossy();
        let dialect = Dialect::from_path(Path::new(&*path)).or(by_language);
        let project = Project::of(&path_of(&item.uri));
        let document = Document::new(item.text, project.options(&self.settings, dialect));
        self.open.insert(
            item.uri.clone(),
            Open {
                document,
                version: item.version,
                dialect,
                workspace: Vec::new(),
                modules: None,
                project,
                solving: Solving::default(),
                published: Arc::default(),
            },
        );
        self.disk.forget();
        self.changed(&item.uri);
    }

    pub fn change(&mut self, params: lsp::DidChangeTextDocumentParams) {
        let uri = params.text_document.uri;
        let Some(open) = self.open.get_mut(&uri) else { return };
        open.version = params.text_document.version;
        for change in params.content_changes {
            let document = &mut open.document;
            let offset = |position| {
                convert::offset(document.text(), document.lines(), position, self.client.unit)
            };
            let [start, end] = change
                .range
                .map_or([0, document.text().len()], |range| [range.start, range.end].map(offset));
            let range = start.min(end)..start.max(end);
            if document.text().len() - range.len() + change.text.len() > LONGEST_TEXT {
                return self.close(&uri);
            }
            open.solving.edit(document.text(), &range, &change.text);
            // The text is edited first, so after a fault of ours it can still be read afresh.
            if catch_unwind(AssertUnwindSafe(|| document.edit(range, &change.text))).is_err() {
                *document = Document::new(document.text(), document.options());
            }
        }
        self.changed(&uri);
    }

    /// Publishes for the document, and for those that import from it.
    fn changed(&mut self, uri: &Uri) {
        let Some(open) = self.open.get_mut(uri) else { return };
        let document = &open.document;
        let has_modules = document.snapshot().dialect() == Dialect::Smt3
            && workspace::has_modules(document.text());
        let modules = has_modules
            .then(|| Arc::new(OtherFile { path: path_of(uri), text: document.text().to_owned() }));
        let had_modules = std::mem::replace(&mut open.modules, modules).is_some();
        if !self.supply(uri) && !self.client.pulls_diagnostics {
            self.publish(uri);
        }
        if has_modules || had_modules {
            self.supply_all();
        }
    }

    /// Reads the module files again.
    pub fn files_changed(&mut self) {
        self.disk.forget();
        self.supply_all();
    }

    fn supply_all(&mut self) {
        for uri in self.open.keys().cloned().collect::<Vec<_>>() {
            self.supply(&uri);
        }
    }

    /// Gives a document the modules of the others, open ones as they are in the editor. True if
    /// that is a change, which has then been published.
    fn supply(&mut self, uri: &Uri) -> bool {
        let Some(open) =
            self.open.get(uri).filter(|open| !open.document.snapshot().wanted_modules().is_empty())
        else {
            return false;
        };
        let own = path_of(uri);
        let is_open =
            |file: &&Arc<OtherFile>| self.open.keys().any(|uri| path_of(uri) == file.path);
        let on_disk = if own.is_absolute() { self.disk.around(&own) } else { &[] };
        let in_editor = self.open.values().filter_map(|open| open.modules.as_ref());
        let files = workspace::seen_from(
            &own,
            on_disk.iter().filter(|file| !is_open(file)).chain(in_editor).cloned(),
        );
        if files == open.workspace {
            return false;
        }
        if let Some(open) = self.open.get_mut(uri) {
            open.document.set_workspace(&files);
            open.workspace = files;
        }
        self.publish(uri);
        true
    }

    pub fn close(&mut self, uri: &Uri) {
        self.forget(uri);
        self.files_changed();
        if !self.client.pulls_diagnostics {
            let cleared = lsp::PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None);
            let _ = self.published.send(Some(cleared));
        }
    }

    fn forget(&mut self, uri: &Uri) {
        if let Some(mut open) = self.open.remove(uri) {
            open.document.stop_readers();
        }
    }

    /// A view must not be held across an `await`: the next edit waits for it.
    pub fn view(&self, uri: &Uri) -> Option<View> {
        let open = self.open.get(uri)?;
        Some(View {
            analysis: open.document.snapshot(),
            uri: uri.clone(),
            version: open.version,
            client: self.client,
            results: open.solving.results.clone(),
            is_solving: open.solving.is_running(),
            project: open.project.clone(),
        })
    }

    pub fn solving<T>(&mut self, uri: &Uri, act: impl FnOnce(&mut Solving) -> T) -> Option<T> {
        Some(act(&mut self.open.get_mut(uri)?.solving))
    }

    /// Copies the text of each open document that is `wanted`.
    pub fn neighbours(&self, wanted: impl Fn(&Document) -> bool) -> Neighbours {
        let searched = self.open.iter().filter(|(_, open)| wanted(&open.document));
        let texts = searched.map(|(uri, open)| {
            Arc::new(OtherFile { path: path_of(uri), text: open.document.text().to_owned() })
        });
        Neighbours {
            open: self.open.keys().map(|uri| (path_of(uri), uri.clone())).collect(),
            texts: texts.collect(),
            folders: self.disk.folders.clone(),
        }
    }

    pub fn problem(&self, uri: &Uri) -> Option<Problem> {
        let Open { document, workspace, project, .. } = self.open.get(uri)?;
        let timeout =
            self.settings.solve_timeout.map(Duration::from_secs_f64).or(project.config.timeout);
        Some(Problem {
            text: document.text().to_owned(),
            options: document.options(),
            workspace: workspace.clone(),
            timeout: timeout.unwrap_or(DEFAULT_TIMEOUT),
            memory: project.config.memory,
            focus: Focus::default(),
        })
    }

    /// Starts at once. The next edit cancels the work, so a burst of edits is checked once.
    pub fn publish(&self, uri: &Uri) {
        if self.client.pulls_diagnostics {
            let _ = self.published.send(None);
            return;
        }
        let (Some(view), published) = (self.view(uri), self.published.clone()) else { return };
        let Ok(runtime) = tokio::runtime::Handle::try_current() else { return };
        let (turn, latest) =
            (self.turns.fetch_add(1, Ordering::Relaxed) + 1, self.open[uri].published.clone());
        runtime.spawn_blocking(move || {
            let (uri, version, begun) = (view.uri.as_str(), view.version, Instant::now());
            let Ok(diagnostics) = view.analysis.catch(|_| diagnostics(&view)) else {
                return tracing::debug!(uri, version, "check cancelled by an edit");
            };
            let (found, elapsed) = (diagnostics.len(), begun.elapsed());
            tracing::debug!(uri, version, found, ?elapsed, "checked");
            // Results can change without an edit, and the older must not come last.
            let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
            if *latest > turn {
                return;
            }
            *latest = turn;
            // Sent while the view still holds up the next edit, which keeps the versions in order.
            let params =
                lsp::PublishDiagnosticsParams::new(view.uri.clone(), diagnostics, Some(version));
            let _ = published.send(Some(params));
        });
    }
}

/// The gravest first, as many as an editor can use.
pub(super) fn diagnostics(view: &View) -> Vec<lsp::Diagnostic> {
    let View { analysis, project, .. } = view;
    let unproved = view.results.as_ref().map_or(Vec::new(), |results| results.unproved.clone());
    let mut all = match project.is_excluded {
        true => Vec::new(),
        false => project.config.complete(
            analysis,
            [analysis.diagnostics_near(0..analysis.text().len(), MOST_HINTS), unproved].concat(),
            Severity::Hint,
        ),
    };
    all.sort_by_key(|diagnostic| Reverse(diagnostic.severity));
    all.truncate(MOST_DIAGNOSTICS);
    let solved = annotations::diagnostics(view).into_iter().take(MOST_DIAGNOSTICS);
    all.iter()
        .map(|diagnostic| view.diagnostic(diagnostic))
        .chain(solved)
        .chain(project.diagnostic())
        .collect()
}

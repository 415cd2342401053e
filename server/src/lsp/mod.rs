//! `smtls lsp`: the protocol's methods, each handed to the file that serves it.

mod actions;
mod annotations;
mod capabilities;
mod client;
mod commands;
mod completion;
mod convert;
mod documents;
mod formatting;
mod hints;
mod log;
mod navigation;
mod neighbours;
mod pages;
mod parent;
mod progress;
mod project;
mod proving;
mod references;
mod results;
mod running;
mod settings;
mod solving;
mod structure;
mod tokens;
mod transport;
mod view;

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use smtls_analysis::Dialect;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{Client, LanguageServer, LspService};

use crate::{Status, complain};
use client::Abilities;
use documents::Documents;
use settings::Settings;
use transport::{Output, failed};
use view::View;

pub fn run() -> Status {
    let runtime = match tokio::runtime::Builder::new_current_thread().build() {
        Ok(runtime) => runtime,
        Err(error) => return complain(format_args!("cannot start the server: {error}")),
    };
    let status = runtime.block_on(async {
        let (output, outgoing) = Output::new();
        log::send_to(output.clone());
        let (service, socket) = LspService::build(|client| Server::new(client, output.clone()))
            .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
            .finish();
        transport::serve(service, socket, output, outgoing).await
    });
    runtime.shutdown_background();
    status
}

struct Server {
    client: Client,
    output: Output,
    documents: Mutex<Documents>,
    /// From `initializationOptions`. They return when the client's settings are emptied.
    first_settings: OnceLock<Settings>,
    buttons: progress::Buttons,
}

impl Server {
    fn new(client: Client, output: Output) -> Server {
        let (published, mut queue) = tokio::sync::mpsc::unbounded_channel();
        let publisher = client.clone();
        tokio::spawn(async move {
            while let Some(params) = queue.recv().await {
                let Some(params) = params else {
                    let publisher = publisher.clone();
                    tokio::spawn(async move { publisher.workspace_diagnostic_refresh().await });
                    continue;
                };
                publisher.send_notification::<notification::PublishDiagnostics>(params).await;
            }
        });
        Server {
            client,
            output,
            documents: Mutex::new(Documents::new(published)),
            first_settings: OnceLock::new(),
            buttons: Default::default(),
        }
    }

    fn documents(&self) -> MutexGuard<'_, Documents> {
        self.documents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Answers on another thread, from the document as it is now. An edit cancels the request,
    /// and a panic fails only this one. A document that is not open has no answer.
    async fn answer<T: Send + 'static>(
        &self,
        uri: &Uri,
        query: impl FnOnce(&View) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(view) = self.documents().view(uri) else { return Ok(None) };
        match tokio::task::spawn_blocking(move || view.analysis.catch(|_| query(&view))).await {
            Ok(answer) => answer.map_err(|_| Error::content_modified()),
            Err(_) => Err(Error::internal_error()),
        }
    }

    async fn format(&self, uri: &Uri, range: Option<Range>) -> Result<Option<Vec<TextEdit>>> {
        match self.answer(uri, move |view| Some(formatting::edits(view, range))).await?.transpose()
        {
            Ok(edits) => Ok(edits),
            Err(refusal) => {
                self.client.show_message(MessageType::WARNING, format!("smtls: {refusal}")).await;
                Ok(None)
            }
        }
    }

    /// Only SMT-LIB 3 files share names.
    fn importers(&self) -> neighbours::Neighbours {
        self.documents().neighbours(|document| document.snapshot().dialect() == Dialect::Smt3)
    }

    async fn register(&self) {
        let registrations = capabilities::registered(self.documents().client);
        if !registrations.is_empty() {
            let _ = self.client.register_capability(registrations).await;
        }
    }
}

impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let editor = params.client_info.as_ref().map(|info| &info.name);
        tracing::info!(version = env!("CARGO_PKG_VERSION"), editor, "started");
        let client = Abilities::of(&params.capabilities);
        self.documents().client = client;
        params.process_id.inspect(|&id| parent::watch(id));
        #[expect(deprecated, reason = "some clients send only the root")]
        let folders: Vec<_> = params
            .workspace_folders
            .into_iter()
            .flatten()
            .map(|folder| folder.uri)
            .chain(params.root_uri)
            .collect();
        self.documents().change_folders(&folders, &[]);
        self.configure_first(&params.initialization_options.unwrap_or_default()).await;
        let server_info = ServerInfo {
            name: "smtls".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        };
        Ok(InitializeResult {
            capabilities: capabilities::announced(client),
            server_info: Some(server_info),
            ..Default::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        futures::future::join(self.register(), self.fetch_settings()).await;
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        if params
            .changes
            .iter()
            .any(|change| change.uri.as_str().ends_with(crate::config::FILE_NAME))
        {
            self.documents().reconfigure();
        }
        self.documents().files_changed();
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.settings_changed(params.settings).await;
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed]
            .map(|folders| folders.into_iter().map(|folder| folder.uri).collect::<Vec<_>>());
        self.documents().change_folders(&added, &removed);
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.documents().open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.documents().change(params);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.documents().close(&params.text_document.uri);
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        self.answer(&at.text_document.uri, move |view| navigation::hover(view, at.position)).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        let others = self.documents().neighbours(|_| false);
        self.answer(&at.text_document.uri, move |view| {
            navigation::definition(view, &others, at.position)
        })
        .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.format(&params.text_document.uri, None).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.format(&params.text_document.uri, Some(params.range)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position;
        self.answer(&at.text_document.uri, move |view| {
            Some(completion::completions(view, at.position))
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let at = params.text_document_position_params;
        self.answer(&at.text_document.uri, move |view| {
            completion::signature_help(view, at.position)
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let (at, others) = (params.text_document_position, self.importers());
        let with_definition = params.context.include_declaration;
        self.answer(&at.text_document.uri, move |view| {
            Some(references::references(view, &others, at.position, with_definition))
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let at = params.text_document_position_params;
        self.answer(&at.text_document.uri, move |view| {
            Some(references::highlights(view, at.position))
        })
        .await
    }

    async fn prepare_rename(
        &self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let prepare = move |view: &View| Some(references::prepare_rename(view, at.position));
        self.answer(&at.text_document.uri, prepare).await?.transpose().map_err(failed)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let (at, new, others) = (params.text_document_position, params.new_name, self.importers());
        let rename = move |view: &View| Some(references::rename(view, &others, at.position, &new));
        self.answer(&at.text_document.uri, rename).await?.transpose().map_err(failed)
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(&params.text_document.uri, |view| Some(structure::document_symbols(view))).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<WorkspaceSymbolResponse>> {
        let all = self.documents().neighbours(|_| true);
        let client = self.documents().client;
        let search = move || Some(structure::workspace_symbols(&all, client, &params.query).into());
        tokio::task::spawn_blocking(search).await.map_err(|_| Error::internal_error())
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(&params.text_document.uri, |view| Some(structure::folds(view))).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        let SelectionRangeParams { text_document, positions, .. } = params;
        self.answer(&text_document.uri, move |view| {
            Some(positions.into_iter().map(|at| structure::selection(view, at)).collect())
        })
        .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.answer(&params.text_document.uri, |view| {
            let length = view.analysis.text().len();
            (length <= tokens::LONGEST_WHOLE).then(|| tokens::tokens(view, 0..length).into())
        })
        .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let SemanticTokensRangeParams { text_document, range, .. } = params;
        self.answer(&text_document.uri, move |view| {
            Some(tokens::tokens(view, view.offsets(range)).into())
        })
        .await
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let items = self
            .answer(&params.text_document.uri, |view| Some(documents::diagnostics(view)))
            .await?;
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report: FullDocumentDiagnosticReport {
                result_id: None,
                items: items.unwrap_or_default(),
            },
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<LSPAny>> {
        self.execute(params).await.map(Some)
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.answer(&params.text_document.uri, |view| Some(annotations::code_lenses(view))).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let InlayHintParams { text_document, range, .. } = params;
        self.answer(&text_document.uri, move |view| Some(hints::inlay_hints(view, range))).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let CodeActionParams { text_document, range, context, .. } = params;
        self.answer(&text_document.uri, move |view| {
            Some(actions::code_actions(view, range, context.only.as_deref()))
        })
        .await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_fails_only_its_request() {
        tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
            let (service, _socket) = LspService::new(|client| Server::new(client, Output::new().0));
            let (server, uri): (_, Uri) = (service.inner(), "untitled:1".parse().unwrap());
            let open = || {
                server.documents().open(TextDocumentItem::new(
                    uri.clone(),
                    "smt2".into(),
                    0,
                    "(assert 1)".into(),
                ))
            };
            open();
            assert_eq!(
                server.answer::<()>(&uri, |_| panic!("a fault")).await,
                Err(Error::internal_error())
            );
            // This would wait for ever if the failed request still held its view.
            open();
            assert_eq!(
                server.answer(&uri, |view| Some(view.analysis.diagnostics().len())).await,
                Ok(Some(1))
            );
        });
    }
}

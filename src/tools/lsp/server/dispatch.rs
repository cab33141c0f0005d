//! From each method of the protocol to what does it.

use std::io::Write;

use lsp_server::{ErrorCode, Notification, Request, RequestId, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, LogMessage, Notification as NotificationKind, ShowMessage,
};
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest, Formatting,
    GotoDefinition, HoverRequest, Initialize, PrepareRenameRequest, References, Rename,
    Request as RequestKind, SemanticTokensFullRequest, Shutdown,
};
use lsp_types::{CodeActionKind, LogMessageParams, MessageType, ShowMessageParams};
use serde_json::Value;

use super::{Phase, Server, Waiting, capabilities};
use crate::tools::lsp::outline::{Shape, outline};
use crate::tools::lsp::work::guarded;
use crate::tools::lsp::workspace::{MOST_ENTRIES, Workspace};
use crate::tools::lsp::{completion, formatting, highlighting, hover, navigation, rename, uri};

enum Reply {
    Now(Value),
    Later(Waiting),
}

type Handled = Result<Reply, (ErrorCode, String)>;

fn params_of<Kind: RequestKind>(params: Value) -> Result<Kind::Params, (ErrorCode, String)> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn result_of<Kind: RequestKind>(result: Kind::Result) -> Handled {
    serde_json::to_value(result)
        .map(Reply::Now)
        .map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

impl<W: Write> Server<W> {
    pub(super) fn request(&mut self, Request { id, method, params }: Request) {
        let handled = guarded(|| self.handle(&method, params));
        self.reply(id, handled.unwrap_or_else(|cause| Err((ErrorCode::InternalError, cause))));
    }

    fn reply(&mut self, id: RequestId, handled: Handled) {
        match handled {
            Ok(Reply::Now(result)) => self.send(Response::new_ok(id, result)),
            Ok(Reply::Later(waiting)) => self.waiting.push((id, waiting)),
            Err((code, cause)) => self.refuse(id, code, cause),
        }
    }

    fn handle(&mut self, method: &str, params: Value) -> Handled {
        let failed = |cause| (ErrorCode::RequestFailed, cause);
        match method {
            Initialize::METHOD if self.phase == Phase::Starting => self.initialize(&params),
            _ if self.phase == Phase::Starting => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".to_owned()))
            }
            _ if self.phase == Phase::ShutDown => {
                Err((ErrorCode::InvalidRequest, "the server has shut down".to_owned()))
            }
            Initialize::METHOD => {
                Err((ErrorCode::InvalidRequest, "the server has been initialized".to_owned()))
            }
            Shutdown::METHOD => {
                self.shut_down();
                result_of::<Shutdown>(())
            }
            GotoDefinition::METHOD => self.answer::<GotoDefinition>(params, navigation::definition),
            References::METHOD => self.answer::<References>(params, navigation::references),
            DocumentHighlightRequest::METHOD => {
                self.answer::<DocumentHighlightRequest>(params, navigation::highlights)
            }
            Completion::METHOD => self.answer::<Completion>(params, completion::complete),
            SemanticTokensFullRequest::METHOD => {
                self.answer::<SemanticTokensFullRequest>(params, highlighting::tokens)
            }
            Formatting::METHOD => self.answer::<Formatting>(params, formatting::edits),
            DocumentSymbolRequest::METHOD => {
                self.answer::<DocumentSymbolRequest>(params, |workspace, params| {
                    Some(outline(&*workspace.document(&params.text_document.uri)?, self.outline))
                })
            }
            PrepareRenameRequest::METHOD => {
                let range = rename::prepare(&self.workspace, params_of::<PrepareRenameRequest>(params)?);
                result_of::<PrepareRenameRequest>(range.map_err(failed)?)
            }
            Rename::METHOD => {
                self.search_before_renaming();
                result_of::<Rename>(
                    rename::rename(&self.workspace, params_of::<Rename>(params)?).map_err(failed)?,
                )
            }
            HoverRequest::METHOD => match hover::draft(&self.workspace, params_of::<HoverRequest>(params)?) {
                Some(draft) if draft.needs_analysis() => Ok(Reply::Later(Waiting::Hover(draft))),
                draft => result_of::<HoverRequest>(draft.map(hover::Draft::finish)),
            },
            CodeActionRequest::METHOD => {
                let params = params_of::<CodeActionRequest>(params)?;
                let is_wanted =
                    params.context.only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
                match self.workspace.document(&params.text_document.uri).filter(|_| is_wanted) {
                    Some(file) => Ok(Reply::Later(Waiting::Fixes(file, params.range))),
                    None => result_of::<CodeActionRequest>(Some(Vec::new())),
                }
            }
            _ => Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        }
    }

    fn answer<Kind: RequestKind>(
        &self,
        params: Value,
        handler: impl FnOnce(&Workspace, Kind::Params) -> Kind::Result,
    ) -> Handled {
        result_of::<Kind>(handler(&self.workspace, params_of::<Kind>(params)?))
    }

    /// It takes only what it needs, so an editor that is wrong about some other capability is still served.
    fn initialize(&mut self, params: &Value) -> Handled {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let folders =
            folders.chain([&params["rootUri"]]).filter_map(|uri| uri::to_path(&uri.as_str()?.parse().ok()?));
        self.workspace.folders = folders.collect();
        if params["capabilities"]["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
            == true
        {
            self.outline = Shape::Tree;
        }
        self.phase = Phase::Serving;
        result_of::<Initialize>(capabilities::all())
    }

    fn search_before_renaming(&mut self) {
        self.workspace.find_includers();
        self.has_changed = true;
        if self.workspace.is_search_cut_short {
            let message = format!(
                "rdtgen has looked at only {MOST_ENTRIES} files of the workspace. A rename may miss a spec that is not open."
            );
            self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message });
        }
    }

    pub(super) fn notice(&mut self, Notification { method, params }: Notification) {
        if self.phase != Phase::Serving {
            return;
        }
        let noticed =
            guarded(|| take_notice(&mut self.workspace, &method, params).map_err(|error| error.to_string()));
        self.has_changed = true;
        if let Err(cause) | Ok(Err(cause)) = noticed {
            self.notify::<LogMessage>(LogMessageParams {
                typ: MessageType::ERROR,
                message: format!("{method}: {cause}"),
            });
        }
    }
}

fn take_notice(workspace: &mut Workspace, method: &str, params: Value) -> serde_json::Result<()> {
    fn params_of<Kind: NotificationKind>(params: Value) -> serde_json::Result<Kind::Params> {
        serde_json::from_value(params)
    }
    match method {
        DidOpenTextDocument::METHOD => {
            workspace.open(params_of::<DidOpenTextDocument>(params)?.text_document);
            workspace.find_includers();
        }
        DidChangeTextDocument::METHOD => workspace.change(params_of::<DidChangeTextDocument>(params)?),
        DidCloseTextDocument::METHOD => {
            workspace.close(&params_of::<DidCloseTextDocument>(params)?.text_document.uri)
        }
        DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => workspace.find_includers(),
        DidChangeWorkspaceFolders::METHOD => {
            let change = params_of::<DidChangeWorkspaceFolders>(params)?.event;
            let [added, removed] = [change.added, change.removed]
                .map(|all| Vec::from_iter(all.iter().filter_map(|folder| uri::to_path(&folder.uri))));
            workspace.folders.retain(|folder| !removed.contains(folder));
            workspace.folders.extend(added);
            workspace.find_includers();
        }
        _ => {}
    }
    Ok(())
}

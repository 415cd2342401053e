//! A logic whose name is not known.

use smtls_syntax::TextRange;

use crate::base::code::Code;
use crate::base::suggest;
use crate::base::text::shorten;
use crate::db::finding::Finding;

pub(crate) fn unknown(name: &str, range: TextRange) -> Finding {
    let common = [
        "ALL",
        "QF_UF",
        "QF_BV",
        "QF_LIA",
        "QF_LRA",
        "QF_NIA",
        "QF_NRA",
        "QF_IDL",
        "QF_RDL",
        "QF_ABV",
        "QF_AX",
        "QF_FP",
        "QF_S",
        "QF_DT",
        "QF_UFBV",
        "QF_UFLIA",
        "QF_UFLRA",
        "QF_AUFBV",
        "QF_AUFLIA",
        "QF_SLIA",
        "UF",
        "LIA",
        "LRA",
        "UFLIA",
        "AUFLIA",
    ];
    let finding = Finding::new(
        Code::UnknownLogic,
        range,
        format!("unknown logic `{}`; every theory is allowed instead", shorten(name)),
    );
    match suggest::nearest(name, common) {
        Some(near) => finding.did_you_mean(near),
        None => finding,
    }
}

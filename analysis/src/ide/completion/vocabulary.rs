//! The fixed words that completion offers.

pub(super) const LOGICS: &str = "ALL HORN ALIA AUFLIA AUFLIRA AUFNIRA BV FP LIA LRA NIA NRA UF UFBV \
    UFDT UFDTLIA UFIDL UFLIA UFLRA UFNIA QF_ABV QF_ALIA QF_AUFBV QF_AUFLIA QF_AX QF_BV QF_BVFP QF_DT \
    QF_FP QF_IDL QF_LIA QF_LIRA QF_LRA QF_NIA QF_NRA QF_RDL QF_S QF_SLIA QF_UF QF_UFBV QF_UFDT \
    QF_UFIDL QF_UFLIA QF_UFLRA QF_UFNIA QF_UFNRA";

/// The options that are `true` or `false`.
pub(super) const SWITCHES: &str = ":produce-models :produce-unsat-cores :produce-unsat-assumptions \
    :produce-assignments :produce-assertions :produce-proofs :global-declarations :print-success";
pub(super) const OTHER_OPTIONS: &str = ":random-seed :verbosity :reproducible-resource-limit \
    :regular-output-channel :diagnostic-output-channel";

pub(super) const SCRIPT_INFO: &str = ":status :smt-lib-version :source :license :category :notes";
pub(super) const SCOPES: &str = ":exact-scope :nonexact-scope :unchanging-scope";
pub(super) const SOLVER_INFO: &str = ":name :version :authors :error-behavior :reason-unknown :assertion-stack-levels :all-statistics";

pub(super) const TERM_ATTRIBUTES: &str = ":named :pattern";
pub(super) const TYPE_ATTRIBUTES: &str = ":var :implicit :restrict :syntax";
pub(super) const DECLARATION_ATTRIBUTES: &str =
    ":left-assoc :right-assoc :chainable :pairwise :no-partial :private :builtin :extern";
pub(super) const MODULE_ATTRIBUTES: &str = ":type-vars :types :consts :FOL";

pub(super) const STATE_FLAGS: &str = ":const :input :for-inv-gen :init-flag";
pub(super) const PROPERTY_SOURCES: &str = ":user :generated :subsystem :candidate :assumption \
    :guarantee :one_mode_active :mode_implication";

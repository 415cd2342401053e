//! What the whole file can add to a finding about an unknown name.

use rustc_hash::FxHashMap;
use smtls_terms::Quoted;

use crate::base::dialect::Dialect;
use crate::base::suggest;
use crate::base::text::shown;
use crate::base::theories::{self, Support};
use crate::db::Overloads;
use crate::db::declaration::Namespace;
use crate::db::finding::{Finding, Place, Unresolved};
use crate::incremental::document::Segment;
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver::Resolver;

/// For each unknown name, the file's names that are like it. Finding them takes
/// a pass over all names, and a renamed declaration leaves one name unknown in many commands.
pub(crate) type Similar<'a> = FxHashMap<String, ByDistance<'a>>;

type ByDistance<'a> = [Vec<&'a str>; suggest::FARTHEST + 1];

impl Analysis {
    /// Says where the name is declared out of scope, or else which name was probably meant.
    pub(crate) fn explain_unknown<'a>(
        &'a self,
        finding: Finding,
        unresolved: &Unresolved,
        user: &Segment,
        similar: &mut Similar<'a>,
    ) -> Finding {
        let (db, Unresolved { name, namespace, .. }) = (self.db(), unresolved);
        // A module sees nothing of the script around it.
        let is_module = user
            .outline
            .names
            .first()
            .is_some_and(|first| first.starts_with(&crate::db::smt3::module_key("")));
        let here = db.position(user.id);
        let declarers = Resolver::new(db, user.id).declarers(name);
        let before = declarers.partition_point(|declarer| db.position(declarer.command) < here);
        for declarer in declarers[before.saturating_sub(1)..]
            .iter()
            .take(2)
            .filter(|d| d.command != user.id && !is_module)
        {
            let mut found = Overloads::new();
            Resolver::new(db, user.id).declared_by(declarer.command, name, *namespace, &mut found);
            let Some(found) = found.first() else { continue };
            if db.position(declarer.command) > here {
                return finding.here(Place::Name(found.id), "it is declared only later,");
            }
            if let Some(end) = declarer.ended_by {
                return finding
                    .here(Place::Name(found.id), "it is declared")
                    .related(Place::Keyword(end), "but this ends its scope");
            }
        }
        let other =
            if *namespace == Namespace::Sorts { Namespace::Terms } else { Namespace::Sorts };
        let visible = |name: &str, namespace| {
            let mut found = Overloads::new();
            Resolver::new(db, user.id).resolve(name, namespace, &mut found);
            found.into_iter().next().filter(|_| !is_module && !name.starts_with('|'))
        };
        if let Some(found) = visible(name, other) {
            let what =
                if other == Namespace::Sorts { "a sort" } else { "a constant or a function" };
            return finding
                .related(Place::Name(found.id), format!("this `{}` is {what}", shown(name)));
        }
        let similar = similar.entry(name.to_string()).or_insert_with(|| {
            let mut by_distance = ByDistance::default();
            for known in db.tables().names.keys() {
                if let Some(distance) = suggest::distance(name, known) {
                    by_distance[distance].push(known);
                }
            }
            by_distance
        });
        let declared = similar.iter_mut().find_map(|equally_near| {
            equally_near.sort_unstable();
            equally_near.iter().copied().find(|known| visible(known, *namespace).is_some())
        });
        let logic = user.id.input.context(db).logic;
        let is_standard = |section: &theories::Section| {
            section.support == Support::Standard && logic.has(section.needs)
        };
        let builtins: Vec<&str> = match namespace {
            _ if self.dialect() == Dialect::Smt3 => Vec::new(),
            Namespace::Sorts => theories::all_sorts()
                .filter(|s| is_standard(&s.section) && !s.indexed)
                .map(|s| s.name)
                .collect(),
            Namespace::Terms => theories::all_functions()
                .filter(|f| is_standard(&f.section))
                .map(|f| f.name)
                .collect(),
            _ => Vec::new(),
        };
        match suggest::nearest(
            name,
            declared.into_iter().chain(builtins).chain(unresolved.nearest_local.as_deref()),
        ) {
            Some(near) => {
                let near = Quoted(near).to_string();
                let mut finding = finding.did_you_mean(near.clone());
                if let Some(fix) = finding.fixes.last_mut() {
                    fix.edits.extend(
                        unresolved.repeats.iter().map(|&range| (range.into(), near.clone())),
                    );
                }
                finding
            }
            None => finding,
        }
    }
}

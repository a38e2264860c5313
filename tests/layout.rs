//! The rules of the source's layout and style that clippy cannot check. docs/how-it-works.md explains them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use syn::visit::{self, Visit};
use syn::{Expr, Pat, UseTree};

/// The library's top-level modules. Each imports only from those before it.
const LAYERS: [&str; 21] = [
    "sync",
    "limits",
    "geometry",
    "sets",
    "time",
    "wording",
    "error",
    "budget",
    "map",
    "task",
    "world",
    "plan",
    "routing",
    "solve",
    "explain",
    "planner",
    "mission",
    "lifecycle",
    "formats",
    "render",
    "internal",
];

/// What one file says.
#[derive(Default)]
struct Source {
    path: PathBuf,
    /// Each path that it imports or writes out, by its segments.
    paths: Vec<Vec<String>>,
    tuple_assignments: usize,
    bool_indices: usize,
}

impl Source {
    fn add_import(&mut self, tree: &UseTree, prefix: &[String]) {
        let longer = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.add_import(&path.tree, &longer(&path.ident)),
            UseTree::Name(name) => self.paths.push(longer(&name.ident)),
            UseTree::Rename(rename) => self.paths.push(longer(&rename.ident)),
            UseTree::Glob(_) => self.paths.push(prefix.to_vec()),
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_import(tree, prefix);
                }
            }
        }
    }

    fn paths_from<'a>(&'a self, root: &'a str) -> impl Iterator<Item = &'a [String]> {
        self.paths.iter().filter(move |path| path.len() > 1 && path[0] == root).map(|path| &path[1..])
    }
}

impl Visit<'_> for Source {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_import(&item.tree, &[]);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let (Pat::Tuple(_), Some(init)) = (&local.pat, &local.init)
            && matches!(*init.expr, Expr::Tuple(_))
            && init.diverge.is_none()
        {
            self.tuple_assignments += 1;
        }
        visit::visit_local(self, local);
    }

    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::Assign(assignment) if matches!(*assignment.left, Expr::Tuple(_)) => self.tuple_assignments += 1,
            Expr::Index(index) if looks_like_a_bool(&index.index) => self.bool_indices += 1,
            _ => {}
        }
        visit::visit_expr(self, expression);
    }
}

/// Types are not known here, so this goes by the form: a comparison or a negation that is turned into a number.
fn looks_like_a_bool(index: &Expr) -> bool {
    use syn::BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    match index {
        Expr::Call(call) => call.args.len() == 1 && call.args.iter().all(looks_like_a_bool),
        Expr::Cast(cast) => looks_like_a_bool(&cast.expr),
        Expr::Paren(inner) => looks_like_a_bool(&inner.expr),
        Expr::Binary(binary) => matches!(binary.op, And(_) | Or(_) | Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_)),
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Not(_)),
        _ => false,
    }
}

type Modules = BTreeMap<Vec<String>, Source>;

/// Each Rust file under a folder, by its module's path.
fn modules_in(folder: &str) -> Modules {
    fn add(folder: &Path, prefix: &[String], modules: &mut Modules) {
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let module = [prefix, &[path.file_stem().unwrap().to_string_lossy().into_owned()]].concat();
            if path.is_dir() {
                add(&path, &module, modules);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let file = syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap();
                let mut source = Source { path, ..Source::default() };
                source.visit_file(&file);
                modules.insert(module, source);
            }
        }
    }
    let mut modules = Modules::new();
    add(Path::new(folder), &[], &mut modules);
    assert!(!modules.is_empty(), "{folder} has no source");
    modules
}

/// Without its tests, which may use anything.
fn library() -> Modules {
    let mut modules = modules_in("src");
    modules.retain(|module, _| !["cli", "ros"].contains(&&*module[0]) && module[module.len() - 1] != "tests");
    modules
}

fn crates() -> [Modules; 3] {
    [library(), modules_in("src/cli"), modules_in("src/ros")]
}

fn module_of<'a>(path: &'a [String], modules: &Modules) -> Option<&'a [String]> {
    (1..=path.len()).map(|length| &path[..length]).find(|module| modules.contains_key(*module))
}

#[test]
fn every_import_names_the_file_that_it_comes_from() {
    for modules in crates() {
        for source in modules.values() {
            assert_eq!(source.paths_from("super").next(), None, "{:?} imports through `super`", source.path);
            for path in source.paths_from("crate") {
                assert!(module_of(path, &modules).is_some(), "{:?}: {path:?} names no file", source.path);
            }
        }
    }
}

#[test]
fn no_files_import_each_other_even_by_way_of_others() {
    for modules in crates() {
        let mut graph = DiGraph::<&Path, ()>::new();
        let nodes: BTreeMap<&[String], _> =
            modules.iter().map(|(module, source)| (&module[..], graph.add_node(&source.path))).collect();
        for (module, source) in &modules {
            for imported in source.paths_from("crate").filter_map(|path| module_of(path, &modules)) {
                graph.add_edge(nodes[&module[..]], nodes[imported], ());
            }
        }
        assert!(graph.edge_count() > 0);
        for component in tarjan_scc(&graph) {
            let files: Vec<&Path> = component.iter().map(|&node| graph[node]).collect();
            assert_eq!(files.len(), 1, "{files:?} import each other");
        }
    }
}

#[test]
fn the_library_imports_only_from_lower_layers() {
    let layer =
        |name: &str| LAYERS.iter().position(|&known| known == name).unwrap_or_else(|| panic!("{name} has no layer"));
    for (module, source) in library() {
        for path in source.paths_from("crate") {
            assert!(layer(&path[0]) <= layer(&module[0]), "{:?} imports {path:?}", source.path);
        }
    }
}

#[test]
fn only_formats_touches_files() {
    for (module, source) in library() {
        let touches_files = source.paths_from("std").any(|path| path[0] == "fs");
        // Linux tells a process's memory only through /proc, and HiGHS's is watched there.
        let is_allowed = module[0] == "formats" || module == ["solve", "lp", "highs"];
        assert!(!touches_files || is_allowed, "{:?} uses std::fs", source.path);
    }
}

#[test]
fn each_statement_sets_one_thing_and_no_array_is_indexed_by_a_bool() {
    for source in ["src", "tests", "benches"].into_iter().flat_map(|folder| modules_in(folder).into_values()) {
        assert_eq!(source.tuple_assignments, 0, "{:?} assigns a tuple; write one statement for each part", source.path);
        assert_eq!(source.bool_indices, 0, "{:?} indexes by a bool; write `if`, or name the two", source.path);
    }
}

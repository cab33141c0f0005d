//! What `build` does to the folder that it writes into.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

struct Project(TempDir);

impl Project {
    fn with(specs: &[&str]) -> Self {
        let project = Project(tempfile::tempdir().unwrap());
        for spec in specs {
            fs::create_dir_all(project.path(spec).parent().unwrap()).unwrap();
            fs::write(project.path(spec), format!("s = '{spec}' ;")).unwrap();
        }
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("project").join(name)
    }

    fn build(&self, specs: &str) -> Result<(), String> {
        let generator = rdtgen::Generator::new().out_dir(self.path("out"));
        generator.build(self.path(specs)).map_err(|error| error.to_string())
    }

    fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// At another path this process has written nothing yet, as in the next run of a build script.
    fn moved(self) -> Self {
        let moved = Project(tempfile::tempdir().unwrap());
        fs::rename(self.0.path().join("project"), moved.0.path().join("project")).unwrap();
        moved
    }

    fn outputs(&self) -> Vec<String> {
        let names = self.path("out").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<String> = names.map(|name| name.into_string().unwrap()).collect();
        names.retain(|name| !name.starts_with('.'));
        names.sort();
        names
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }
}

#[test]
fn two_specs_of_one_name_are_an_error() {
    let project = Project::with(&["a/x.rtf", "b/x.rtf", "c/y.one", "c/y.two"]);
    project.build("a").unwrap();
    for second in ["b", "b/x.rtf"] {
        let error = project.build(second).unwrap_err();
        let names = |folder| error.contains(&Path::new(folder).join("x.rtf").display().to_string());
        assert!(names("a") && names("b") && error.contains("x.rs"), "{error}");
    }
    assert!(project.read("out/x.rs").contains("a/x.rtf"));
    project.build("c/y.one").unwrap();
    assert!(project.build("c/y.two").unwrap_err().contains("rename one"));
}

#[test]
fn one_spec_may_be_built_twice_and_another_may_follow_it() {
    let project = Project::with(&["a/x.rtf", "b/x.rtf"]);
    for specs in ["a", "a/x.rtf", "b/../a/x.rtf"] {
        project.build(specs).unwrap();
    }
    let project = project.moved();
    project.build("b").unwrap();
    assert!(project.read("out/x.rs").contains("b/x.rtf"));
}

#[test]
fn the_file_of_a_renamed_spec_goes() {
    let project = Project::with(&["specs/old.rtf", "specs/stays.rtf", "other/single.rtf"]);
    project.build("specs").unwrap();
    project.build("other/single.rtf").unwrap();
    project.rename("specs/old.rtf", "specs/new.rtf");
    project.build("specs").unwrap();
    assert_eq!(project.outputs(), ["new.rs", "single.rs", "stays.rs"]);

    let project = project.moved();
    project.rename("other", "elsewhere");
    project.rename("elsewhere/single.rtf", "elsewhere/alone.rtf");
    project.build("elsewhere/alone.rtf").unwrap();
    assert_eq!(project.outputs(), ["alone.rs", "new.rs", "stays.rs"]);
}

#[test]
fn only_what_build_wrote_is_removed() {
    let project = Project::with(&["specs/edited.rtf", "specs/stays.rtf"]);
    project.build("specs").unwrap();
    fs::write(project.path("out/own.rs"), "fn own() {}").unwrap();
    fs::write(project.path("out/copy.rs"), project.read("out/edited.rs")).unwrap();
    fs::write(project.path("out/edited.rs"), project.read("out/edited.rs") + "fn more() {}").unwrap();
    fs::remove_file(project.path("specs/edited.rtf")).unwrap();
    let project = project.moved();
    project.build("specs").unwrap();
    assert_eq!(project.outputs(), ["copy.rs", "edited.rs", "own.rs", "stays.rs"]);
}

#[test]
fn a_spec_that_is_deleted_after_use_keeps_its_file() {
    let project = Project::with(&["drafts/first.rtf", "drafts/second.rtf"]);
    for spec in ["drafts/first.rtf", "drafts/second.rtf"] {
        project.build(spec).unwrap();
        fs::remove_file(project.path(spec)).unwrap();
    }
    assert_eq!(project.outputs(), ["first.rs", "second.rs"]);
}

#[test]
fn a_damaged_manifest_removes_nothing_outside_its_folder() {
    let project = Project::with(&["specs/x.rtf", "specs/y.rtf"]);
    project.build("specs").unwrap();
    project.rename("out/x.rs", "x.rs");
    let manifest = project.read("out/.rdtgen-manifest").replace("x.rs", "../x.rs") + "junk\n\t\t\n";
    fs::write(project.path("out/.rdtgen-manifest"), manifest).unwrap();
    fs::remove_file(project.path("specs/x.rtf")).unwrap();
    project.build("specs").unwrap();
    assert!(project.path("x.rs").exists());
}

//! Follows `extends`, and reads each section where its layout prints it.

use super::{Setting, Survey};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::inspect::inventory::Item;
use crate::inspect::mentions;
use crate::inspect::walk::{Tag, Walk};
use crate::syntax::{Argument, Template};

impl Survey<'_> {
    pub(super) fn extend(
        &mut self,
        template: &Template,
        name: Argument,
        place: (usize, usize),
    ) -> Result<()> {
        let (layout, target) = self.find_file(template, name)?;
        let (name, mut setting) = (mentions::pattern(template, name), self.visit().setting.clone());
        // A file that is included brings its own layers; only a layout adds to those of its page.
        let below = self.visits.iter().rev().nth(1).map(|visit| &visit.walk);
        if !below.zip(setting.layers.last()).is_some_and(|(it, last)| it.is_same_part(last)) {
            setting.layers.clear();
        }
        setting.layers.push(self.visit().walk.clone());
        let is_layer = |layout: &Walk| setting.layers.iter().any(|it| it.is_same_part(layout));
        if layout.as_ref().is_some_and(is_layer) {
            let message = format!("the layout {} is circular", quoted(&name));
            return Err(Error::new(ErrorKind::Parse, message));
        }
        self.list(Item::Layout(target), name, setting.names.scope, place);
        if let Some(layout) = layout {
            return self.enter(layout, setting).map(drop);
        }
        // A layout that cannot be read may print any of the sections.
        let sections: Vec<_> = setting.layers.iter().flat_map(Walk::replacements).collect();
        for (name, section) in sections.into_iter().rev() {
            self.enter_section(name, vec![section], setting.clone())?;
        }
        Ok(())
    }

    pub(super) fn section(&mut self, template: &Template, tag: Tag) -> Result<()> {
        let name = template.part_name(&template.ops[tag.at]).unwrap_or_default();
        let visit = self.visit();
        let (own, setting) = (visit.walk.take_section(tag.at), visit.setting.clone());
        if visit.walk.is_at_top_of_content() {
            return Ok(());
        }
        // Inside itself a section is not replaced again.
        let mut open = self.visits.iter().rev().map_while(|visit| visit.section.as_ref());
        let layers = if open.any(|section| section.0 == name) { &[] } else { &setting.layers[..] };
        let replacement =
            |layer: &Walk| layer.replacements().find(|it| it.0 == name).map(|it| it.1);
        let mut versions: Vec<_> = layers.iter().filter_map(replacement).collect();
        if !versions.iter().any(|version| version.is_same_part(&own)) {
            versions.push(own);
        }
        self.enter_section(name, versions, setting)
    }

    pub(super) fn parent(&mut self) -> Result<()> {
        let visit = self.visit();
        let (Some((name, versions)), setting) = (visit.section.clone(), visit.setting.clone())
        else {
            return Ok(());
        };
        self.enter_section(name, versions, setting)
    }

    /// Goes on with the first of the versions.
    fn enter_section(
        &mut self,
        name: Vec<u8>,
        versions: Vec<Walk>,
        setting: Setting,
    ) -> Result<()> {
        let mut versions = versions.into_iter();
        let Some(first) = versions.next() else { return Ok(()) };
        if self.enter(first, setting)? {
            self.visit().section = Some((name, versions.collect()));
        }
        Ok(())
    }
}

//! The completion scripts and the man page.

use crate::args::Cli;
use crate::files::print;
use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "hydra", &mut script);
    print(script)
}

/// One page, with a section for each command.
pub fn man() -> Result<()> {
    let mut hydra = Cli::command().disable_help_subcommand(true);
    hydra.build();
    let mut page = Vec::new();
    let main = Man::new(hydra.clone());
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    main.render_description_section(&mut page)?;
    main.render_options_section(&mut page)?;
    let mut page = String::from_utf8(page)?;
    for command in hydra.get_subcommands() {
        let (man, mut body) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut body)?;
        man.render_description_section(&mut body)?;
        man.render_options_section(&mut body)?;
        page += &format!(".SH \"HYDRA {}\"\n", command.get_name().to_uppercase());
        page += &String::from_utf8(body)?.replace("\n.SH ", "\n.SS ");
    }
    page += &format!(".SH \"UNITS AND EXIT STATUS\"\n{}\n", crate::units::HELP.replace('\n', "\n.PP\n"));
    print(page)
}

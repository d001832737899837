# frozen_string_literal: true

# The program that runs where the project has no command of its own. The agent is in place by now.
# Its argument, for a job without files, is a JSON file that lists the project's.
default_files = ARGV.empty? ? [] : Mtbisect::Json.parse(File.binread(ARGV.shift))
Mtbisect::Minitest::LOADER.begin_job(default_files)
require 'minitest/autorun'

# frozen_string_literal: true

require_relative 'require_hook'
require_relative 'test_files'

module Mtbisect
  module Minitest
    # Loads the job's test files in place of the command's, or only reports on those where the job names none.
    class Loader
      def initialize(session, test_files)
        @session = session
        @test_files = test_files
        @announced = {}
        @depth = 0
        @script = test_files.resolve($PROGRAM_NAME) if $PROGRAM_NAME.end_with?('.rb')
      end

      # The block carries out the `require` or `load`.
      def requested(feature, &original)
        announce_script if @script
        path = @depth.zero? && @test_files.resolve(feature)
        return yield if !path || @test_files.within_helper?

        begin_job(first_file: path)
        @session.files ? true : watch(path, &original)
      end

      def begin_job(default_files = [], first_file: nil)
        return if @job_begun

        @job_begun = true
        defaults = default_files.map { |file| @session.absolute(file) }
        @session.begin_job([*first_file, *defaults], partial: defaults.empty?) { |helper| boot(helper) }
        @rearmed = @session.forked? && Internals.rearm_after_fork
        files = @session.files || defaults
        @test_files.admit(files)
        files.each { |path| watch(path) { require path } }
      end

      # For a command that comes to Minitest.run without having loaded a test file. A child that is forked now is inside
      # the warm process's run; if it is `:rearmed`, it is to leave that and have a run of its own as it exits.
      def begin_late_job
        return if @job_begun

        begin_job
        :rearmed if @rearmed
      end

      private

      # Minitest seeds the generator as it starts, so a fork loses nothing.
      def boot(helper)
        Internals.preload_plugins if nested { helper.load } && !@session.arguments.include?('--no-plugins')
        true
      end

      # `ruby test/cart_test.rb` is already running its file, which RequireHook has not seen.
      def announce_script
        script = @script
        @script = nil
        $LOADED_FEATURES << script
        begin_job
        announce(script)
        @depth += 1
      end

      def announce(path)
        @session.loading(path) unless @announced[path]
        @announced[path] = true
      end

      def watch(path, &load)
        announce(path)
        nested(&load).tap { @session.loaded }
      rescue StandardError, ScriptError, SystemExit => e
        @session.error('load', path, [], @session.describe(e))
        raise
      end

      def nested
        @depth += 1
        yield
      ensure
        @depth -= 1
      end
    end
  end
end

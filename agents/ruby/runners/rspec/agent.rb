# frozen_string_literal: true

require_relative '../../core/session'
require_relative 'declarations'
require_relative 'generator'
require_relative 'internals'
require_relative 'outcomes'
require_relative 'group_visit'

module Mtbisect
  # Here `RSpec` is this module; the library is `::RSpec`.
  module RSpec
    # Carries out a job. The hooks of Internals call it.
    class Agent
      def initialize(session)
        @session = session
        @tests = {}.compare_by_identity
      end

      def claim(runner)
        return false if @runner

        @runner = runner
        @session.called('rspec', ::RSpec::Core::Version::STRING, ARGV)
        @configuration = runner.configuration
        @outcomes = Outcomes.new(@session, @configuration)
        @declarations = Declarations.new(@session, runner.world)
      end

      # Whether the runner that is about to start is ours to control.
      def steers?
        !@runner && !@session.observe?
      end

      def owns?(part)
        part.equal?(@runner) || part.equal?(@configuration)
      end

      def read_only?(part)
        owns?(part) && @session.read_only?
      end

      def reporter
        @configuration&.reporter
      end

      def set_up
        @runner.options.options[:order] = "rand:#{seed}" if seed
        @session.begin_job unless warm?
        yield
        WarmProcess.new(@session).report_refusal('RSpec stopped before it came to the spec files.') if warm?
        return if @unbootable

        exit!(1) if warm?
        @catalogue = @declarations.catalogue
        @session.ready((@configuration.seed if Internals.shuffles?(@configuration, @declarations.groups)), @catalogue)
      end

      def load_files
        stay_warm if warm?
        @declarations.collect
        yield
        Internals.disable_shortcuts(@configuration) unless @session.observe?
      end

      # RSpec uses `load` for spec files, and `require` for those of --require.
      def load_file(verb, file, &load)
        return boot(&load) unless verb == :load

        @session.loading(@loading = file)
        yield.tap { @session.loaded }.tap { @declarations.collect(file) }
      ensure
        @loading = nil
      end

      def groups_to_run(groups)
        entries = @session.plan? ? @catalogue.select(@session.job[:steps]) : @catalogue.entries
        entries.each do |entry|
          entry.node = Internals.fresh_copy(entry.node) if @tests.key?(entry.node)
          @tests[entry.node] = entry.test
        end
        return GroupVisit.split(entries) if @session.plan?

        groups.reject do |group|
          file = @declarations.file_of(group)
          file && StopMarker.passes_over?(@session.job, @session.relative(file))
        end
      end

      def run_example(example, instance)
        test = @tests[example]
        return yield unless test

        @session.start(test, instance)
        pid = Real.pid
        passed = yield
        # An example that forks without a block returns twice.
        @session.finish(test, *@outcomes.of(example.execution_result)) if Real.pid == pid
        @runner.world.wants_to_quit = true if @session.stopped?
        passed
      end

      def leave_group(group)
        outer = @leaving
        @leaving = group
        yield
      ensure
        @leaving = outer
      end

      def failed_outside_examples(error, description)
        return if @booting || warm?
        return @session.error('load', @loading, [], @outcomes.describe(error)) if @loading
        return hook_failed(@leaving, 'after all', error) if @leaving

        position = description.include?('before(') ? 'before all' : 'after all'
        @session.error('hook', @outcomes.file_of(error), [position], @outcomes.describe(error))
      end

      def hook_failed(group, position, error)
        file = @declarations&.file_of(group)
        @session.error('hook', file, [*@declarations.titles(group), position], @outcomes.describe(error)) if file
      end

      private

      # Where a helper fails, the tests could not be started: no test file is to blame, and `ready` is not sent.
      def boot
        @booting = true
        yield
      ensure
        @booting = false
        @unbootable ||= @runner.world.wants_to_quit
      end

      def warm?
        @session.job[:mode] == 'warm'
      end

      def seed
        @session.job[:seed] unless @session.observe?
      end

      def stay_warm
        booted_with = seed
        generator = nil
        upcoming = @configuration.files_to_run.map { |file| @session.absolute(file) }
        @session.begin_job(upcoming, preload: -> { Internals.preload(@configuration) }) do |helper|
          helper.load
          (generator = Generator.new(@configuration)).restorable?
        end
        return unless @session.forked?

        Internals.force_seed(@configuration, seed) if seed && seed != booted_with
        Internals.quote_single_lines(@configuration) if @session.plan?
        generator.restore
      end
    end

    SESSION = Session.new
    AGENT = Agent.new(SESSION)
    Internals.install
  end
end

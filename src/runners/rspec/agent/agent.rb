# frozen_string_literal: true

require_relative '../../ruby-shared/agent/session'
require_relative 'declarations'
require_relative 'internals'
require_relative 'visit'

module Mtbisect
  # Here `RSpec` is this module; the library is `::RSpec`.
  module RSpec
    # Carries out a job. The hooks of Internals call it.
    class Agent
      # Seeds that Ruby picks by itself have 128 bits.
      CHOSEN_SEEDS = (0...(2**64)).freeze

      def initialize(session)
        @session = session
        @tests = {}.compare_by_identity
      end

      def claim(runner)
        return false if @runner

        @runner = runner
        @configuration = runner.configuration
        @declarations = Declarations.new(@session, runner.world)
      end

      def owns?(part)
        part.equal?(@runner) || part.equal?(@configuration)
      end

      def controls?(part)
        owns?(part) && !@session.observing?
      end

      def files
        @session.files
      end

      def reporter
        @configuration&.reporter
      end

      def set_up
        @runner.options.options[:order] = "rand:#{seed}" if seed
        @session.commence unless serving?
        yield
        exit!(1) if serving?
        @catalogue = @declarations.catalogue
        @session.ready((@configuration.seed if Internals.shuffles?(@configuration, @declarations.groups)), @catalogue)
      end

      def load_files
        serve if serving?
        @declarations.collect
        yield
        Internals.disable_shortcuts(@configuration) unless @session.observing?
      end

      # RSpec uses `load` for spec files, and `require` for those of --require.
      def load_file(verb, file)
        @loading = file
        @session.loading(file) if verb == :load
        yield
      ensure
        @loading = nil
        @declarations.collect(file) if verb == :load
      end

      def groups_to_run(groups)
        entries = @session.plan? ? @catalogue.select(@session.job[:steps]) : @catalogue.entries
        entries.each do |entry|
          entry.node = Internals.fresh_copy(entry.node) if @tests.key?(entry.node)
          @tests[entry.node] = entry.test
        end
        @session.plan? ? Visit.split(entries) : groups
      end

      def run_example(example)
        test = @tests[example]
        return yield unless test

        @session.start(test)
        pid = Real.pid
        passed = yield
        # An example that forks without a block returns twice.
        @session.finish(test, *outcome(example.execution_result)) if Real.pid == pid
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
        return if serving?
        return @session.error('load', @loading, [], describe(error)) if @loading
        return hook_failed(@leaving, 'after all', error) if @leaving

        position = description.include?('before(') ? 'before all' : 'after all'
        @session.error('hook', file_of(error), [position], describe(error))
      end

      def hook_failed(group, position, error)
        file = @declarations&.file_of(group)
        @session.error('hook', file, [*@declarations.titles(group), position], describe(error)) if file
      end

      private

      def serving?
        @session.job[:mode] == 'serve'
      end

      def seed
        @session.job[:seed] unless @session.observing?
      end

      # A fork reseeds Ruby's generator, which undoes the `Kernel.srand config.seed` of many a spec_helper.rb.
      def serve
        boot_seed = nil
        @session.commence do |require_helper|
          require_helper.call
          boot_seed = srand
        end
        follows_order = boot_seed == @configuration.seed
        Internals.force_seed(@configuration, seed) if seed
        srand(follows_order ? @configuration.seed : boot_seed) if CHOSEN_SEEDS.cover?(boot_seed)
      end

      def outcome(result)
        return ['failed', describe(result.exception)] if result.status == :failed

        result.status == :passed && !@configuration.dry_run? ? 'passed' : 'skipped'
      end

      # The message of an aggregate holds stacks, so its parts speak for it.
      def describe(error)
        return error.all_exceptions.map { |part| describe(part) }.join("\n") if error.respond_to?(:all_exceptions)

        error.class.name.to_s.start_with?('RSpec::') ? Json.utf8(error.message).strip : @session.describe(error)
      end

      def file_of(error)
        frame = (error.backtrace || []).find { |line| line.start_with?(@session.job[:root]) }
        frame ? frame[/.*?(?=:\d+)/] : @configuration.default_path
      end
    end

    AGENT = Agent.new(Session.new)
    Internals.install
  end
end

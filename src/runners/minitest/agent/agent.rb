# frozen_string_literal: true

require_relative '../../ruby-shared/agent/session'
require_relative 'declarations'
require_relative 'internals'
require_relative 'loader'
require_relative 'seed_search'

module Mtbisect
  # Here `Minitest` is this module; the library is `::Minitest`.
  module Minitest
    # Carries out a job. The hooks of Internals call it at each stage of Minitest.run.
    class Agent
      def initialize(session, loader, declarations)
        @session = session
        @loader = loader
        @declarations = declarations
        @stage = :loading
      end

      def running?
        @stage != :loading
      end

      def declared(klass, method_name = nil)
        @declarations.note(klass, method_name) unless running?
      end

      def run(args)
        @loader.finish
        # The fork server itself gets here as it exits.
        return true if @session.job[:mode] == 'serve'

        @stage = :options
        seed = @session.job[:seed] unless @session.observing?
        yield args + @session.arguments + (seed ? ['--seed', seed.to_s] : [])
      end

      def configured(options)
        return unless advance(:options, :plugins)

        @catalogue = list_tests(options[:seed])
        @session.ready(options[:seed], @catalogue) unless seeking_seed?
        @catalogue.entries.group_by { |entry| entry.node.first }.each { |klass, entries| watch(klass, entries) }
      end

      def plugged_in(options)
        return if !advance(:plugins, :tests) || @session.observing?

        Internals.keep_plain_reporters(options)
        Internals.disable_retries
        if @session.plan? then Internals.run_serially
        elsif @loader.forked? then Internals.restart_rails_workers
        end
      end

      def run_tests(reporter, options, &natively)
        return yield unless advance(:tests, :done)
        return report_seed(&natively) if seeking_seed?

        @session.plan? ? run_plan(reporter, options) : yield
      end

      private

      def advance(from, to)
        @stage = to if @stage == from
      end

      def seeking_seed?
        @session.job[:seekSeed]
      end

      # Listing shuffles, so the generator is put back to where Minitest had it.
      def list_tests(seed)
        Internals.seed(seed)
        @declarations.catalogue.tap { Internals.seed(seed) }
      end

      def report_seed(&natively)
        seed = SeedSearch.new(@catalogue.select(@session.job[:steps])).find(@session.job[:seed], &natively)
        @session.emit('ready', seed: seed)
        exit!(true)
      end

      def run_plan(reporter, options)
        steps = @catalogue.select(@session.job[:steps])
        @planned = steps.to_h { |entry| [entry.node, entry.test] }
        steps.map(&:node).chunk(&:first).each do |klass, nodes|
          Internals.run_class(klass, nodes.map(&:last), reporter, options)
        end
      end

      def watch(klass, entries)
        tests = entries.to_h { |entry| [entry.node, entry.test] }
        Internals.around_each_test(klass) do |instance, &body|
          test = (@planned || tests)[[klass, instance.name.to_s]]
          next body.call unless test

          @session.stopped? ? Internals.skipped_result(instance) : report(test, &body)
        end
      end

      def report(test)
        @session.start(test)
        pid = Real.pid
        result = yield
        # A test that forks without a block returns twice.
        @session.finish(test, *outcome(result)) if Real.pid == pid
        result
      end

      def outcome(result)
        return 'passed' if result.passed?
        return 'skipped' if result.skipped?

        failure = result.failure
        ['failed', failure.error.equal?(failure) ? Json.utf8(failure.message) : @session.describe(failure.error)]
      end
    end

    session = Session.new
    test_files = TestFiles.new(session)
    LOADER = Loader.new(session, test_files)
    AGENT = Agent.new(session, LOADER, Declarations.new(session, test_files))
    Internals.install
    Gate.open
  end
end

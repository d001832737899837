# frozen_string_literal: true

%w[values/builtin values/render project method_source].each { |part| require_relative part }
%w[requires lines first_uses skipped_teardown].each { |part| require_relative part }
%w[facet place reading change ledger follower walk].each { |part| require_relative "graph/#{part}" }
%w[object collection native module method thread process].each { |group| require_relative "facets/#{group}_facets" }
%w[facets/entrances graph/facets].each { |part| require_relative part }
%w[changes loads stretch survey comparison look undo trace].each { |task| require_relative "tasks/#{task}" }

module Mtbisect
  # What tests leave behind in a Ruby process. State is slots in the facets of objects, and is compared by identity
  # between two moments of one process.
  module Leaks
    class << self
      attr_accessor :problems

      # An inspection must never fail a run. If the block raises, the error is reported and the result is nil.
      def attempt(during)
        yield
      rescue StandardError, ScriptError, SystemStackError => e
        problems.report(during, e)
      end
    end

    # A point of the run that the runner has come to, and the file or the tests that it concerns. The protocol's `Cue`
    # says what each means. `instance` is the object that a test runs in.
    Moment = Struct.new(:at, :file, :tests, :instance, keyword_init: true) do
      def cued?(cues)
        cues.any? { |cue| cue[:at] == at && (!cue[:of] || concerns?(cue[:of])) && !concerns?(cue[:notOf]) }
      end

      def concerns?(test)
        test && (file == test[:file] || tests&.any? { |own| Catalogue.key(own) == Catalogue.key(test) })
      end
    end

    # Carries out the job's inspection. No error of its own reaches the tests.
    class Inspector
      TASKS = { 'changes' => Changes, 'survey' => Survey, 'look' => Look, 'undo' => Undo, 'trace' => Trace }.freeze

      def initialize(session)
        Leaks.problems = session.problems
        @task = TASKS.fetch(session.job[:inspect][:task]).new(session, Project.new(session))
      end

      def reach(at, **concerned)
        Leaks.attempt("inspecting (#{at})") { @task.reach(Moment.new(at: at, **concerned)) }
      end
    end
  end
end

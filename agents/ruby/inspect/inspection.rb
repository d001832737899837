# frozen_string_literal: true

%w[values/builtin values/render project requires lines].each { |part| require_relative part }
%w[facet place reading change ledger follower walk].each { |part| require_relative "graph/#{part}" }
%w[object collection native module method thread process].each { |group| require_relative "facets/#{group}_facets" }
%w[facets/entrances graph/facets].each { |part| require_relative part }
%w[stretch changes loads task survey comparison look undo trace].each { |task| require_relative "tasks/#{task}" }

module Mtbisect
  # What tests leave behind in a Ruby process. State is slots in the facets of objects, and is compared by identity
  # between two moments of one process.
  module Leaks
    TASKS = { 'survey' => Survey, 'look' => Look, 'undo' => Undo, 'trace' => Trace }.freeze

    class << self
      attr_reader :problems

      # Gives what the session is to tell how the run goes.
      def inspection_for(session)
        @problems = session.problems
        project = Project.new(session)
        task = session.job[:inspect][:task]
        return EachTest.new(Changes.new(session, project), Loads.new(session)) if task == 'changes'

        Stretch.new(session.job, TASKS.fetch(task).new(session, project))
      end

      # An inspection must never fail a run. If the block raises, the error is reported and the result is nil.
      def attempt(during)
        yield
      rescue StandardError, ScriptError, SystemStackError => e
        problems.report(during, e)
      end
    end
  end
end

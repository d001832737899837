# frozen_string_literal: true

%w[builtin rendering project table node watch change ledger paths loads lines stretch]
  .each { |part| require_relative part }
%w[object_tables collection_tables native_tables module_tables method_tables thread_tables process_tables entrances]
  .each { |tables| require_relative "tables/#{tables}" }
%w[tables graph].each { |part| require_relative part }
%w[changes first_loads task survey comparison look undo trace].each { |task| require_relative "tasks/#{task}" }

module Mtbisect
  # What tests leave behind in a Ruby process. State is slots in the tables of objects, and is compared by identity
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
        return EachTest.new(Changes.new(session, project), FirstLoads.new(session)) if task == 'changes'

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

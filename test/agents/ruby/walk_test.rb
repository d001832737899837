# frozen_string_literal: true

require 'minitest/autorun'
require 'tempfile'
require_relative '../../../agents/ruby/core/session'
require_relative '../../../agents/ruby/inspect/inspector'

class WalkTest < Minitest::Test
  include Mtbisect::Leaks

  BUDGET = { objects: 1000, levels: 20, seconds: 60 }.freeze
  Limits = Struct.new(:most)

  def setup
    @files = [Tempfile.new, Tempfile.new]
    job, events = @files.map(&:path)
    File.write(job, Mtbisect::Json.generate(mode: 'observe', root: __dir__, events: events))
    ENV['MTBISECT_JOB'] = job
    session = Mtbisect::Session.new
    Mtbisect::Leaks.problems = session.problems
    @project = Project.new(session)
  end

  def teardown
    assert_empty @files.last.read, 'The walk has sent a problem.'
    @files.each(&:close!)
  end

  {
    '@app[:mail][:host]' => ["'localhost'", "'x'", ->(app) { app[:mail][:host] = 'x' }],
    '@app[:mail][:port]' => [nil, '25', ->(app) { app[:mail][:port] = 25 }],
    '@app[:gone]' => ['1', nil, ->(app) { app.delete(:gone) }],
    '@app[:tags]' => ["['new']", "['new', 'sale']", ->(app) { app[:tags] << 'sale' }],
    '@app[:tags][0]' => ["'new'", "'news'", ->(app) { app[:tags][0] << 's' }],
    '@app[:limits].most' => ['3', '9', ->(app) { app[:limits].most = 9 }]
  }.each do |label, (before, after, change)|
    define_method("test_finds_labels_and_undoes #{label}") do
      walk = walk_of(app = shop)
      change.call(app)
      changes = changes_of(walk)

      assert_equal([["#{label} in shop.rb", before, after]], changes.map { _1.to_h.values_at(:label, :before, :after) })
      assert changes.first.undo
      assert_equal shop, app
    end
  end

  def test_makes_an_undone_change_again_unless_the_slot_was_written_since
    walk = walk_of(app = { a: :real, b: :real })
    app.update(a: :own, b: :own)
    changes = changes_of(walk).each(&:undo)
    app[:b] = :later
    changes.each(&:redo_changes)

    assert_equal({ a: :own, b: :later }, app)
  end

  def test_names_an_object_in_a_cycle_by_the_shortest_way_and_runs_none_of_its_code
    calls = []
    inner = Class.new(Hash) do
      %i[each to_a keys inspect hash ==].each do |name|
        define_method(name) do |*|
          calls << name
        end
      end
    end.new
    walk = walk_of(inner[:app] = { far: { inner: inner }, inner: inner })
    inner[:n] = 1

    assert_equal(['@app[:inner][:n] in shop.rb'], changes_of(walk).map { _1.to_h[:label] })
    assert_empty calls
  end

  def test_does_not_claim_to_have_refilled_a_queue
    walk = walk_of(queue = Queue.new << 1)
    queue.pop

    assert_equal([[true, false]], changes_of(walk).map { [_1.lasting?, _1.undo] })
  end

  { levels: 1, objects: 2, seconds: -1 }.each do |unit, bound|
    define_method("test_stops_at_its_#{unit}_and_says_so") do
      walk = walk_of(app = { a: { b: { n: 0 } } }, unit => bound)
      app[:a][:b][:n] = 1

      assert_equal [[], ["#{bound} #{unit}"]], [changes_of(walk), @project.bounds]
    end
  end

  def test_finds_a_slot_again_by_its_id_also_behind_a_key_that_is_new_in_each_process
    walk = walk_of({ 40_123 => (first = { n: 0 }) })
    first[:n] = 1
    ids = changes_of(walk).map(&:id)
    follower = Follower.new(facets_of({ 51_234 => (second = { n: 0 }) }), ids)
    second[:n] = 1

    assert_equal [1, ids], [ids.size, changes_of(follower).map(&:id)]
  end

  private

  def shop
    { mail: { host: +'localhost' }, tags: [+'new'], limits: Limits.new(3), gone: 1 }
  end

  # The way in is an instance variable of a test.
  def facets_of(app)
    test = Object.new.tap { _1.instance_variable_set(:@app, app) }
    Facets.new(@project).tap { _1[GroupVariables].belong_to(test, 'shop.rb') }
  end

  def walk_of(app, budget = {})
    Walk.new(@project, facets_of(app), [GroupVariables], BUDGET.merge(budget))
  end

  def changes_of(baseline)
    Ledger.new.tap { _1.add(baseline.advance) }.changes
  end
end
